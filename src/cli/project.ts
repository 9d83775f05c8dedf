import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, sep } from 'node:path'
import { type Problem, TemplateError } from '../core/yaml-file.ts'
import { Catalog, type TemplateFiles } from '../feed/catalog.ts'

export const TEMPLATES = 'templates'
export const BUNDLED_MODEL = join(import.meta.dirname, '../../models/demo')

const YAML = /\.ya?ml$/

/** Every YAML file under `templates/`, so that adding one takes no code. */
export function readTemplates(): TemplateFiles {
  if (!existsSync(join(TEMPLATES, 'feeds.yml'))) {
    throw new Error(`There is no ${TEMPLATES}/feeds.yml here. Run this in the folder of a Freshet project.`)
  }
  const paths = readdirSync(TEMPLATES, { recursive: true, encoding: 'utf8' }).filter((path) =>
    YAML.test(path),
  )
  const entries = paths.sort().map((path) => {
    const name = path.replaceAll(sep, '/').replace(YAML, '')
    return [name, readFileSync(join(TEMPLATES, path), 'utf8')]
  })
  return Object.fromEntries(entries)
}

/** Throws with every problem, each under the path of its file. */
export function checkTemplates(files: TemplateFiles): void {
  const problems = problemsOf(files).map((problem) => ({ ...problem, file: `${TEMPLATES}/${problem.file}` }))
  if (problems.length > 0) throw new TemplateError(problems)
}

function problemsOf(files: TemplateFiles): readonly Problem[] {
  try {
    return new Catalog(files).problems()
  } catch (error) {
    if (error instanceof TemplateError) return error.problems
    throw error
  }
}
