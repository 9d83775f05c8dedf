import { useEffect, useRef, useState } from 'preact/hooks'
import { fetchMarks, type Mark, type Marks, sendMark } from '../api.ts'

const NONE: Marks = { like: [], follow: [], mute: [], block: [] }

const DONE: Readonly<Record<Mark, readonly [on: string, off: string]>> = {
  like: ['Liked', 'Unliked'],
  follow: ['Followed', 'Unfollowed'],
  mute: ['Muted', 'Unmuted'],
  block: ['Blocked', 'Unblocked'],
}

export interface Marking {
  readonly viewer: string
  readonly marks: Marks
  /** A message about the last event that was sent, or the error that it met. */
  readonly notice: string
  toggle(mark: Mark, id: string): void
  dismiss(): void
}

/** What the viewer likes, follows, mutes and blocks. A mark changes once its event is stored. */
export function useMarks(viewer: string): Marking {
  const [marks, setMarks] = useState(NONE)
  const [notice, setNotice] = useState('')
  const shown = useRef(viewer)

  useEffect(() => {
    shown.current = viewer
    setMarks(NONE)
    setNotice('')
    if (!viewer) return
    fetchMarks(viewer).then(
      (stored) => shown.current === viewer && setMarks(stored),
      (error: Error) => shown.current === viewer && setNotice(error.message),
    )
  }, [viewer])

  async function send(mark: Mark, id: string): Promise<void> {
    const isOn = !marks[mark].includes(id)
    await sendMark(viewer, mark, id, isOn)
    if (shown.current !== viewer) return
    setMarks((old) => {
      const others = old[mark].filter((other) => other !== id)
      return { ...old, [mark]: isOn ? [...others, id] : others }
    })
    setNotice(`${DONE[mark][isOn ? 0 : 1]} ${id}. Refresh to see the effect.`)
  }

  function toggle(mark: Mark, id: string): void {
    if (viewer) send(mark, id).catch((error: Error) => setNotice(error.message))
    else setNotice('Pick a viewer first. A signed-out reader sends no events.')
  }

  return { viewer, marks, notice, toggle, dismiss: () => setNotice('') }
}
