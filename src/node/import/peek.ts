export interface Peeked<T> {
  readonly head: T[]
  /** Everything, the head included. */
  readonly all: AsyncGenerator<T>
}

/** Looks at the start of a stream without using it up, so that a pipe works as well as a file. */
export async function peek<T>(
  source: AsyncIterable<T>,
  size: number,
  sizeOf: (item: T) => number,
): Promise<Peeked<T>> {
  const iterator = source[Symbol.asyncIterator]()
  const head: T[] = []
  for (let taken = 0; taken < size; ) {
    const next = await iterator.next()
    if (next.done) break
    head.push(next.value)
    taken += sizeOf(next.value)
  }
  return { head, all: resume(head, iterator) }
}

async function* resume<T>(head: readonly T[], iterator: AsyncIterator<T>): AsyncGenerator<T> {
  try {
    yield* head
    yield* { [Symbol.asyncIterator]: () => iterator }
  } finally {
    await iterator.return?.()
  }
}
