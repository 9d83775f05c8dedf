import type { JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { TopBar } from '../components/top-bar.tsx'
import { textAt } from '../format.ts'
import { freshet, viewerId } from '../session.ts'

/** The server takes no more interests than this. */
const MAX_INTERESTS = 32
/** A phone cannot read its preferences back, so the app keeps a copy. */
const STORAGE_KEY = `freshet-example.interests.${viewerId}`

export function Interests(): JSX.Element {
  const [chosen, setChosen] = useState<readonly string[]>(() =>
    JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '[]'),
  )
  const [own, setOwn] = useState(chosen)
  const topics = useTopics()
  const isFull = chosen.length >= MAX_INTERESTS

  function toggle(interest: string): void {
    setChosen(
      chosen.includes(interest) ? chosen.filter((other) => other !== interest) : [...chosen, interest],
    )
  }

  function add(form: HTMLFormElement): void {
    const interest = String(new FormData(form).get('interest')).trim()
    form.reset()
    if (interest === '' || chosen.includes(interest)) return
    setOwn([...own, interest])
    toggle(interest)
  }

  function save(): void {
    freshet.report({ type: 'preferences', interests: chosen })
    localStorage.setItem(STORAGE_KEY, JSON.stringify(chosen))
    // Load the app afresh, so that For You starts over. The report is in storage, and is sent before the page is read.
    void freshet.close().then(() => location.assign(location.pathname))
  }

  return (
    <>
      <TopBar title="Interests" />
      <div class="scroller form">
        <p class="quiet">For You starts from these, and then learns from what you do.</p>
        <div class="choices">
          {[...new Set([...topics, ...own])].map((interest) => (
            <button
              key={interest}
              type="button"
              class="chip"
              aria-pressed={chosen.includes(interest)}
              disabled={isFull && !chosen.includes(interest)}
              onClick={() => toggle(interest)}
            >
              {interest}
            </button>
          ))}
        </div>
        <form
          onSubmit={(event) => {
            event.preventDefault()
            add(event.currentTarget)
          }}
        >
          <input
            name="interest"
            aria-label="Another interest"
            placeholder="Another interest"
            maxLength={60}
          />
          <button type="submit" class="button" disabled={isFull}>
            Add
          </button>
        </form>
        <button type="button" class="button primary" onClick={save}>
          Save
        </button>
      </div>
    </>
  )
}

/** Suggests the trending topics. The screen works without them, so a failure only leaves them out. */
function useTopics(): readonly string[] {
  const [topics, setTopics] = useState<readonly string[]>([])
  useEffect(() => {
    freshet
      .page('topics')
      .then(({ items }) => setTopics(items.flatMap(({ data }) => textAt(data, 'topic') ?? [])), console.warn)
  }, [])
  return topics
}
