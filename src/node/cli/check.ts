import { existsSync } from 'node:fs'
import { basename, relative, resolve, sep } from 'node:path'
import { Command } from 'commander'
import type { Definition } from '../../engine/core/components/component.ts'
import { Catalog, FEEDS_FILE, type Findings, findingsOf } from '../../engine/templates/catalog.ts'
import { TEMPLATE_EXTENSION, type TemplateFiles } from '../../engine/templates/template-library.ts'
import { type Problem, TemplateError } from '../../engine/templates/yaml-file.ts'
import { checkProject, readComponents, readTemplate, readTemplates, report, TEMPLATES } from './project.ts'

const HELP = `
Without files it checks all of templates/, as every build does.

Example:
  freshet check templates/home/for_you.20261220.yml`

export function checkCommand(): Command {
  return new Command('check')
    .description('Validate templates and rollouts')
    .argument('[files...]', 'templates or a feeds.yml, which may refer to those in templates/')
    .addHelpText('after', HELP)
    .action(async (paths: string[]) => {
      const components = await readComponents()
      if (paths.length === 0) checkProject(readTemplates(), components)
      else checkFiles(paths, components)
      console.log('The templates are valid.')
    })
}

/** Checks each file as if it and the others given stood in the project, wherever they really are. */
function checkFiles(paths: readonly string[], components: readonly Definition[]): void {
  const given = new Map(paths.map((path) => [placeOf(path), path]))
  const files: TemplateFiles = {
    ...(existsSync(TEMPLATES) && readTemplates()),
    [FEEDS_FILE]: 'feeds: {}',
    ...Object.fromEntries([...given].map(([place, path]) => [place, readTemplate(path)])),
  }
  const located = (problem: Problem): Problem => ({
    ...problem,
    file: given.get(problem.file) ?? `${TEMPLATES}/${problem.file}`,
  })
  const findings = findingsFor([...given.keys()], files, components)
  report({
    problems: findings.flatMap(({ problems }) => problems.map(located)),
    warnings: findings.flatMap(({ warnings }) => warnings.map(located)),
  })
}

function findingsFor(
  places: readonly string[],
  files: TemplateFiles,
  components: readonly Definition[],
): Findings[] {
  try {
    const catalog = new Catalog(files, components)
    if (places.includes(FEEDS_FILE)) return [catalog.check()]
    return places.map((place) => findingsOf(() => catalog.template(place.replace(TEMPLATE_EXTENSION, ''))))
  } catch (error) {
    if (error instanceof TemplateError) return [{ problems: error.problems, warnings: [] }]
    throw error
  }
}

/** The path that a file has, or would have, under `templates/`. Outside it, its folder is its context. */
function placeOf(path: string): string {
  if (basename(path) === FEEDS_FILE) return FEEDS_FILE
  const inside = relative(TEMPLATES, path)
  return (inside.startsWith('..') ? resolve(path).split(sep).slice(-2) : inside.split(sep)).join('/')
}
