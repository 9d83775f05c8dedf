import { type Problem, TemplateError, YamlFile } from './yaml-file.ts'

/** The text of template files, by their paths under `templates/`. */
export type TemplateFiles = Readonly<Record<string, string>>

export const TEMPLATE_EXTENSION = /\.(ya?ml|json)$/

/** Finds templates by name, which is the path without its extension, and parses each once. */
export class TemplateLibrary {
  readonly #sources = new Map<string, { path: string; text: string }>()
  readonly #parsed = new Map<string, YamlFile>()

  constructor(files: TemplateFiles) {
    const duplicates: Problem[] = []
    for (const [path, text] of Object.entries(files)) {
      const name = path.replace(TEMPLATE_EXTENSION, '')
      const other = this.#sources.get(name)?.path
      if (other)
        duplicates.push({
          file: path,
          line: 1,
          path: '',
          message: `has the same name as ${other}. Remove one.`,
        })
      this.#sources.set(name, { path, text })
    }
    if (duplicates.length > 0) throw new TemplateError(duplicates)
  }

  get names(): string[] {
    return [...this.#sources.keys()]
  }

  find(name: string): YamlFile | undefined {
    const source = this.#sources.get(name)
    if (!source) return undefined
    const file = this.#parsed.get(name) ?? new YamlFile(source.path, source.text)
    this.#parsed.set(name, file)
    return file
  }
}
