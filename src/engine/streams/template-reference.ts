import { z } from 'zod'
import { defineStream } from '../core/reading/stream.ts'

export const TemplateReferenceStream = defineStream({
  name: 'TemplateReferenceStream',
  description: 'Includes another template, `templates/<ctx>/<name>.yml`, as a stream.',
  config: z.object({
    ctx: z.string().describe('The folder under `templates/`.'),
    name: z.string().describe('The file, without its extension.'),
    component: z
      .string()
      .optional()
      .describe('Includes only the first component that has this `_component` tag.'),
  }),
  create({ ctx, name, component }, node) {
    // Replace dots and slashes as StreamBuilder does, so that its templates name the same files.
    const folder = ctx.replace(/[./]/g, '_')
    const file = name.replaceAll('/', '_').replace(/^\.+/, '')
    return node.include({ name: `${folder}/${file}`, tag: component }).read
  },
})
