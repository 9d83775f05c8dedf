import { FreshetError } from 'freshet/client'
import type { JSX } from 'preact'
import { signOut } from '../session.ts'

export function Failure({ error, onRetry }: { error: Error; onRetry(): void }): JSX.Element {
  const isSignedOut = error instanceof FreshetError && error.status === 401
  return (
    <div class="notice" role="alert">
      <p>{error.message}</p>
      <button type="button" class="button" onClick={isSignedOut ? signOut : onRetry}>
        {isSignedOut ? 'Sign in again' : 'Try again'}
      </button>
    </div>
  )
}
