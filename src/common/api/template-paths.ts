/** Whether a component's path, such as `home/feed/streams/0`, is `outer` or lies inside it. */
export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}/`)
}

/** Like `isWithin`, but false for `outer` itself. */
export function isInside(path: string, outer: string): boolean {
  return path !== outer && isWithin(path, outer)
}
