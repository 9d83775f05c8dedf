import type { Bindings } from './bindings.ts'
import { callStorage, type Remote } from './calls.ts'
import type { ViewerObject } from './viewer/object.ts'

type Viewer = Remote<ViewerObject>

export function callViewer<T>(
  bindings: Bindings,
  userId: string,
  call: (viewer: Viewer) => Promise<T>,
): Promise<T> {
  return callStorage('Viewer', () => call(bindings.VIEWERS.getByName(userId) as unknown as Viewer))
}
