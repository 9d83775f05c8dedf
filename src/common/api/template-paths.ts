/** Whether a place in a template is `outer` or lies inside it. */
export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}/`)
}

export function isInside(path: string, outer: string): boolean {
  return path !== outer && isWithin(path, outer)
}
