import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, sep } from 'node:path'
import { FEEDS_FILE } from '../../engine/templates/catalog.ts'
import { TEMPLATE_EXTENSION, type TemplateFiles } from '../../engine/templates/template-library.ts'
import { looksWestern } from '../import/decode.ts'
import { PACKAGE_ROOT } from './own-package.ts'
import { isInstalled } from './requirements.ts'
import { readWranglerConfig } from './wrangler.ts'

export const TEMPLATES = 'templates'
export const COMPONENTS = 'components.ts'
export const BUNDLED_MODEL = join(PACKAGE_ROOT, 'models/demo')

/** Reads every template file under `templates/`, so that a new one needs no registering. */
export function readTemplates(): TemplateFiles {
  if (!existsSync(join(TEMPLATES, FEEDS_FILE))) {
    throw new Error(
      `There is no ${TEMPLATES}/${FEEDS_FILE} here. Run this in the folder of a Freshet project.`,
    )
  }
  const paths = readdirSync(TEMPLATES, { recursive: true, encoding: 'utf8' }).map((path) =>
    path.replaceAll(sep, '/'),
  )
  // Editors and macOS leave hidden files beside the real ones.
  const wanted = paths.filter((path) => TEMPLATE_EXTENSION.test(path) && !/(^|\/)\./.test(path))
  return Object.fromEntries(wanted.sort().map((path) => [path, readTemplate(join(TEMPLATES, path))]))
}

/** Reads a file in the encoding that an editor saved it in: UTF-8, UTF-16, or else Windows-1252. */
export function readTemplate(path: string): string {
  if (!existsSync(path)) throw new Error(`There is no file ${path}`)
  const bytes = readFileSync(path)
  try {
    return new TextDecoder(unicodeEncoding(bytes), { fatal: true, ignoreBOM: false }).decode(bytes)
  } catch {
    if (!looksWestern(bytes)) throw new Error(`${path} is neither UTF-8 nor Windows-1252. Save it as UTF-8.`)
    console.warn(`warning: ${path} is not UTF-8, so it is read as Windows-1252.`)
    return new TextDecoder('windows-1252').decode(bytes)
  }
}

/** Detects the encoding from two bytes, which works because YAML starts with a byte-order mark or ASCII. */
function unicodeEncoding([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return 'utf-16le'
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8'
}

/** The model that the build command in wrangler.toml names, or else the bundled one. */
export async function configuredModel(): Promise<string> {
  if (!isInstalled('wrangler')) return BUNDLED_MODEL
  const command = (await readWranglerConfig()).config.build?.command ?? ''
  const [, , quoted, plain] = /--model[= ]+(?:(["'])(.+?)\1|(\S+))/.exec(command) ?? []
  return quoted ?? plain ?? BUNDLED_MODEL
}
