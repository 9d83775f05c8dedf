import type { Bindings } from './bindings.ts'
import { callStorage } from './calls.ts'
import type { ViewerObject } from './viewer/object.ts'

/** The object's methods as a caller sees them. */
type Viewer = {
  [Name in 'open' | 'seenFilters' | 'saveState' | 'apply']: (
    ...input: Parameters<ViewerObject[Name]>
  ) => Promise<Awaited<ReturnType<ViewerObject[Name]>>>
}

export function callViewer<T>(
  bindings: Bindings,
  userId: string,
  call: (viewer: Viewer) => Promise<T>,
): Promise<T> {
  return callStorage('Viewer', () => call(bindings.VIEWERS.getByName(userId) as unknown as Viewer))
}
