import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { registerHooks } from 'node:module'
import { join, resolve, sep } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Definition } from '../../engine/core/components/component.ts'
import { Catalog, FEEDS_FILE, type Findings } from '../../engine/templates/catalog.ts'
import { TEMPLATE_EXTENSION, type TemplateFiles } from '../../engine/templates/template-library.ts'
import { describeProblem, type Problem, TemplateError } from '../../engine/templates/yaml-file.ts'
import { looksWestern } from '../import/decode.ts'
import { printable } from '../import/printable.ts'

export const TEMPLATES = 'templates'
export const COMPONENTS = 'components.ts'
export const BUNDLED_MODEL = join(import.meta.dirname, '../../../models/demo')

/** Every template file under `templates/`, so that adding one takes no code. */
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

/** Reads a file as an editor saved it: UTF-8 or UTF-16, or else Windows-1252. */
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

/** YAML starts with a byte-order mark or an ASCII character, so two bytes tell. */
function unicodeEncoding([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return 'utf-16le'
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8'
}

/** The project's own components: whatever `components.ts` exports. */
export async function readComponents(): Promise<Definition[]> {
  if (!existsSync(COMPONENTS)) return []
  if (import.meta.url.endsWith('.ts')) resolveToSources()
  const exported: Record<string, unknown> = await import(pathToFileURL(resolve(COMPONENTS)).href)
  const stray = Object.keys(exported).find((name) => typeof Object(exported[name]).build !== 'function')
  if (stray)
    throw new Error(`${COMPONENTS} exports ${stray}, which is not a component. Export only components there.`)
  return Object.values(exported) as Definition[]
}

/** A checkout has no dist/, so there `freshet/components` must mean the sources that are running. */
function resolveToSources(): void {
  registerHooks({
    resolve: (specifier, context, next) =>
      next(specifier, { ...context, conditions: [...context.conditions, 'freshet-source'] }),
  })
}

/** Throws if anything is wrong with the project's templates or rollouts. */
export function checkProject(files: TemplateFiles, components: readonly Definition[]): void {
  const inFolder = (problem: Problem): Problem => ({ ...problem, file: `${TEMPLATES}/${problem.file}` })
  const { problems, warnings } = projectFindings(files, components)
  report({ problems: problems.map(inFolder), warnings: warnings.map(inFolder) })
}

function projectFindings(files: TemplateFiles, components: readonly Definition[]): Findings {
  try {
    return new Catalog(files, components).check()
  } catch (error) {
    if (error instanceof TemplateError) return { problems: error.problems, warnings: [] }
    throw error
  }
}

export function report({ problems, warnings }: Findings): void {
  const lines = (list: readonly Problem[]): string[] => [...new Set(list.map(describeProblem))].map(printable)
  for (const warning of lines(warnings)) console.warn(`warning: ${warning}`)
  if (problems.length > 0) throw new Error(`The templates have mistakes.\n${lines(problems).join('\n')}`)
}
