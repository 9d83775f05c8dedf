export interface Peeked<T> {
  readonly head: T[]
  /** The whole stream, including the head. */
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

/** Streams a text without its first characters. */
export async function* skip(characters: number, text: AsyncIterable<string>): AsyncGenerator<string> {
  let remaining = characters
  for await (const piece of text) {
    if (piece.length > remaining) yield piece.slice(remaining)
    remaining = Math.max(0, remaining - piece.length)
  }
}
