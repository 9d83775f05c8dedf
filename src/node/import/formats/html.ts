const NAMED_ENTITIES = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0' }),
)
const MAX_CODE_POINT = 0x10ffff

/** Converts the small subset of HTML in which Mastodon writes a post to plain text. */
export function htmlToText(html: string): string {
  const withBreaks = html.replace(/<br\s*\/?>|<\/li>/gi, '\n').replace(/<\/(p|blockquote|pre)>/gi, '\n\n')
  return decodeEntities(withBreaks.replace(/<[^<>]*>/g, '')).trim()
}

/** Decodes numeric character references, and the few named ones that Twitter and Mastodon write. */
export function decodeEntities(text: string): string {
  return text.replace(/&(?:#(\d+|x[\da-f]+)|(\w+));/gi, (entity, digits?: string, name?: string) => {
    if (name) return NAMED_ENTITIES.get(name) ?? entity
    const codePoint = Number(`0${digits}`)
    return codePoint <= MAX_CODE_POINT ? String.fromCodePoint(codePoint) : entity
  })
}
