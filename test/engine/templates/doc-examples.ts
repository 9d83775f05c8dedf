import { readFileSync } from 'node:fs'

export function codeBlocks(page, language) {
  const fenced = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')
  return [...readFileSync(page, 'utf8').matchAll(fenced)].map(([, code]) => code)
}

/** The templates on a page, by the path under `templates/` that the first line of each gives. */
export function templatesIn(page) {
  const named = codeBlocks(page, 'yaml').map((text) => [/^# templates\/(\S+)/.exec(text)?.[1], text])
  return Object.fromEntries(named.filter(([path]) => path))
}
