import type { JSX } from 'preact'
import { useCallback, useState } from 'preact/hooks'
import { type Deployment, fetchDeployment, RequestError } from './api.ts'
import { readSetting, saveSetting } from './session.ts'
import { SignIn } from './sign-in.tsx'
import { useAsync } from './use-async.ts'
import { Workspace } from './workspace.tsx'

export function App(): JSX.Element | null {
  // Wrap the key in an object, so that entering the same key again makes a new request.
  const [attempt, setAttempt] = useState({ key: readSetting('key') })
  const open = useCallback(
    async (): Promise<Deployment | undefined> => (attempt.key ? fetchDeployment() : undefined),
    [attempt],
  )
  const { value: deployment, error } = useAsync(open)

  function enter(key: string): void {
    saveSetting('key', key)
    setAttempt({ key })
  }

  if (deployment) return <Workspace deployment={deployment} onSignOut={() => enter('')} />
  if (attempt.key && !error) return null
  return <SignIn errorMessage={error && errorMessageOf(error)} onKey={enter} />
}

function errorMessageOf(error: Error): string {
  const isRefusal = error instanceof RequestError && [401, 403].includes(error.status)
  return isRefusal ? "That is not this deployment's API key." : error.message
}
