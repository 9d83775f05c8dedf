import type { Bindings } from '../objects/bindings.ts'
import { callStorage, type Remote } from '../objects/calls.ts'
import type { ViewerObject } from './object.ts'

type Viewer = Remote<ViewerObject>

export function callViewer<T>(
  bindings: Bindings,
  userId: string,
  call: (viewer: Viewer) => Promise<T>,
): Promise<T> {
  return callStorage('Viewer', () => call(bindings.VIEWERS.getByName(userId) as unknown as Viewer))
}

/** A batch may touch 2,000 viewers. More calls at once would only queue and hold memory. */
const CALLS_AT_ONCE = 32

/** Calls each viewer with what is meant for it. The answers come in any order. */
export async function callViewers<Input, Answer>(
  bindings: Bindings,
  inputs: ReadonlyMap<string, Input>,
  call: (viewer: Viewer, input: Input, userId: string) => Promise<Answer>,
): Promise<Answer[]> {
  const waiting = inputs.entries()
  const answers: Answer[] = []
  async function work(): Promise<void> {
    for (const [userId, input] of waiting)
      answers.push(await callViewer(bindings, userId, (viewer) => call(viewer, input, userId)))
  }
  await Promise.all(Array.from({ length: Math.min(CALLS_AT_ONCE, inputs.size) }, work))
  return answers
}
