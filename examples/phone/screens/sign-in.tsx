import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { signIn, subjectOf } from '../session.ts'

/** Stands in for a real app's sign-in, after which its backend would give it the token. */
export function SignIn(): JSX.Element {
  const [token, setToken] = useState('')
  const isToken = subjectOf(token) !== ''
  return (
    <main class="form">
      <h1>Sign in</h1>
      <p class="quiet">
        Paste a viewer's token. <code>npm run freshet -- token VIEWER</code> prints one.
      </p>
      <form
        onSubmit={(event) => {
          event.preventDefault()
          signIn(token)
        }}
      >
        <input
          aria-label="Token"
          placeholder="Token"
          onInput={(event) => setToken(event.currentTarget.value.trim())}
        />
        <button type="submit" class="button primary" disabled={!isToken}>
          Sign in
        </button>
      </form>
      {token !== '' && !isToken && <p role="alert">This is not a JWT with a viewer's id in its "sub".</p>}
    </main>
  )
}
