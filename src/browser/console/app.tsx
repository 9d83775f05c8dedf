import type { JSX } from 'preact'
import { useCallback, useState } from 'preact/hooks'
import { type Deployment, fetchDeployment, RequestError } from './api.ts'
import { keep, recall } from './session.ts'
import { SignIn } from './sign-in.tsx'
import { useAnswer } from './use-async.ts'
import { Workspace } from './workspace.tsx'

export function App(): JSX.Element | null {
  // An object, so that entering the same key again asks again.
  const [attempt, setAttempt] = useState({ key: recall('key') })
  const open = useCallback(
    async (): Promise<Deployment | undefined> => (attempt.key ? fetchDeployment() : undefined),
    [attempt],
  )
  const { value: deployment, error } = useAnswer(open)

  function enter(key: string): void {
    keep('key', key)
    setAttempt({ key })
  }

  if (deployment) return <Workspace deployment={deployment} onSignOut={() => enter('')} />
  if (attempt.key && !error) return null
  return <SignIn complaint={error && complaintOf(error)} onKey={enter} />
}

function complaintOf(error: Error): string {
  const isRefusal = error instanceof RequestError && [401, 403].includes(error.status)
  return isRefusal ? "That is not this deployment's API key." : error.message
}
