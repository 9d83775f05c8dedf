import { z } from 'zod'
import { defineStream } from '../core/reading/stream.ts'

export const TemplateReferenceStream = defineStream({
  name: 'TemplateReferenceStream',
  description: 'Serves the template `<ctx>/<name>` in this place.',
  config: z.object({
    ctx: z.string().describe('The folder under `templates/`.'),
    name: z.string().describe('The file, without its extension.'),
    component: z.string().optional().describe('Serve only the first part with this `_component` tag.'),
  }),
  create({ ctx, name, component }, node) {
    // StreamBuilder's rules for turning the two into a path.
    const folder = ctx.replace(/[./]/g, '_')
    const file = name.replaceAll('/', '_').replace(/^\.+/, '')
    return node.include({ name: `${folder}/${file}`, tag: component }).read
  },
})
