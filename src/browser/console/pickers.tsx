import type { JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Deployment, Selection } from './api.ts'

interface Props {
  readonly deployment: Deployment
  readonly selection: Selection
  onSelect(selection: Selection): void
}

/** Chooses the viewer, the feed and the parameters that the feed declares. */
export function Pickers({ deployment, selection, onSelect }: Props): JSX.Element {
  const { feed, viewer, params } = selection

  function pickFeed(name: string): void {
    const picked = deployment.feeds.find((other) => other.name === name)
    if (picked) onSelect({ viewer, feed: picked, params: {} })
  }

  return (
    <div class="pickers">
      <Field
        label="Viewer"
        value={viewer}
        placeholder="signed out"
        list="viewers"
        onCommit={(id) => onSelect({ ...selection, viewer: id })}
      />
      <datalist id="viewers">
        {deployment.viewers.map((id) => (
          <option key={id} value={id} />
        ))}
      </datalist>
      <label class="field">
        <span>Feed</span>
        <select value={feed.name} onChange={(event) => pickFeed(event.currentTarget.value)}>
          {deployment.feeds.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      {Object.entries(feed.params).map(([name, declared]) => (
        <Field
          key={`${feed.name} ${name}`}
          label={name}
          value={params[name] ?? ''}
          placeholder={declared.default ?? (declared.required ? 'required' : 'optional')}
          onCommit={(value) => onSelect({ ...selection, params: { ...params, [name]: value } })}
        />
      ))}
    </div>
  )
}

interface FieldProps {
  readonly label: string
  readonly value: string
  readonly placeholder: string
  readonly list?: string
  onCommit(value: string): void
}

/**
 * A text field that commits on Enter, on blur or on picking a suggestion, so that no feed is loaded for half
 * an id.
 */
function Field({ label, value, placeholder, list, onCommit }: FieldProps): JSX.Element {
  const [text, setText] = useState(value)
  useEffect(() => setText(value), [value])
  return (
    <label class="field">
      <span>{label}</span>
      <input
        type="text"
        value={text}
        placeholder={placeholder}
        list={list}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => setText(event.currentTarget.value)}
        onChange={(event) => onCommit(event.currentTarget.value.trim())}
      />
    </label>
  )
}
