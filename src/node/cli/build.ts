import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname, relative, resolve, sep } from 'node:path'
import { Command } from 'commander'
import { parseManifest, RANKER_FILE } from '../../common/model/manifest.ts'
import type { TemplateFiles } from '../../engine/templates/template-library.ts'
import { readModel } from '../training/model-folder.ts'
import { buildConsole } from './console-assets.ts'
import { BUNDLED_MODEL, COMPONENTS, checkProject, readComponents, readTemplates } from './project.ts'
import { generateMissingSecrets } from './secrets.ts'

const DEFAULT_OUT = '.freshet/bundle.js'

export interface BuildOptions {
  readonly model?: string | undefined
  readonly out?: string | undefined
}

const HELP = `
Wrangler runs this before every dev session and deploy, as wrangler.toml says.

Example:
  freshet build --model models/mine`

export function buildCommand(): Command {
  return new Command('build')
    .description('Check the templates, and gather them and the model into the module that the Worker imports')
    .option('--model <dir>', 'the model to serve (default: the bundled one)')
    .option('--out <file>', `where the module goes (default: ${DEFAULT_OUT})`)
    .addHelpText('after', HELP)
    .action(async (options: BuildOptions) => {
      if (process.env.WRANGLER_COMMAND === 'dev') generateMissingSecrets()
      // `freshet dev` cannot change the command in wrangler.toml, so its choices come this way.
      await build({
        model: process.env.FRESHET_DEV_MODEL ?? options.model,
        out: process.env.FRESHET_DEV_BUNDLE ?? options.out,
      })
    })
}

export async function build({ model = BUNDLED_MODEL, out = DEFAULT_OUT }: BuildOptions): Promise<void> {
  const templates = readTemplates()
  checkProject(templates, await readComponents())
  writeIfChanged(out, await bundleSource(templates, model, dirname(out)))
}

async function bundleSource(
  templates: TemplateFiles,
  modelFolder: string,
  outFolder: string,
): Promise<string> {
  const { manifest, files } = await readModel(modelFolder)
  parseManifest(manifest)
  // The ranker runs at its endpoint.
  const names = Object.keys(files).filter((name) => name !== RANKER_FILE)
  const imports = names.map(
    (name, index) => `import file${index} from ${specifier(outFolder, resolve(modelFolder, name))}`,
  )
  const entries = names.map((name, index) => `${JSON.stringify(name)}: file${index}`)
  const own = existsSync(COMPONENTS)
    ? `import * as components from ${specifier(outFolder, COMPONENTS)}`
    : 'const components = {}'
  return `// Written by "freshet build".
${imports.join('\n')}
${own}

export default {
  components: Object.values(components),
  templates: ${JSON.stringify(templates)},
  console: ${JSON.stringify(await buildConsole())},
  model: { manifest: ${JSON.stringify(manifest)}, files: { ${entries.join(', ')} } },
}
`
}

function specifier(from: string, path: string): string {
  return JSON.stringify(`./${relative(from, path).replaceAll(sep, '/')}`)
}

/** Another build may be reading the file, so it is replaced whole. */
function writeIfChanged(path: string, content: string): void {
  if (existsSync(path) && readFileSync(path, 'utf8') === content) return
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(`${path}.${process.pid}`, content)
  renameSync(`${path}.${process.pid}`, path)
}
