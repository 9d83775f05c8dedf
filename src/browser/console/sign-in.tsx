import type { JSX } from 'preact'
import { useEffect, useRef } from 'preact/hooks'

interface Props {
  readonly errorMessage: string | undefined
  onKey(key: string): void
}

export function SignIn({ errorMessage, onKey }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  useEffect(() => input.current?.focus(), [])

  function submit(event: Event): void {
    event.preventDefault()
    onKey(input.current?.value.trim() ?? '')
  }

  return (
    <main class="sign-in">
      <form class="panel" onSubmit={submit}>
        <img src="/console/icon.svg" alt="" width="44" height="44" />
        <h1>Freshet console</h1>
        <p class="hint">
          Enter this deployment's <code>FRESHET_API_KEY</code>. It is kept until you close this tab.
        </p>
        <input
          ref={input}
          type="password"
          aria-label="API key"
          placeholder="API key"
          autocomplete="off"
          required
        />
        {errorMessage && (
          <p class="failure" role="alert">
            {errorMessage}
          </p>
        )}
        <button type="submit" class="primary">
          Open
        </button>
      </form>
    </main>
  )
}
