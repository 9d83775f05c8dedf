import { createClient } from 'freshet/client'

const TOKEN_KEY = 'freshet-example.token'

/** Takes a token from `#token=…`, and removes it from the address so that a shared link does not hold it. */
function takeTokenFromUrl(): boolean {
  const given = new URLSearchParams(location.hash.slice(1)).get('token')
  if (given === null) return false
  sessionStorage.setItem(TOKEN_KEY, given)
  history.replaceState(null, '', location.pathname)
  return true
}

/** Reads the viewer's id from a JWT, or returns '' if it is not one. Only the server checks the signature. */
export function subjectOf(token: string): string {
  try {
    const [, payload = ''] = token.split('.')
    const binary = atob(payload.replaceAll('-', '+').replaceAll('_', '/'))
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0))
    return String(JSON.parse(new TextDecoder().decode(bytes)).sub ?? '')
  } catch {
    return ''
  }
}

export function signIn(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token)
  location.reload()
}

export async function signOut(): Promise<void> {
  await freshet.close()
  sessionStorage.removeItem(TOKEN_KEY)
  location.assign(location.pathname)
}

takeTokenFromUrl()
addEventListener('hashchange', () => takeTokenFromUrl() && location.reload())

const token = sessionStorage.getItem(TOKEN_KEY) ?? ''

export const viewerId = subjectOf(token)

/** A real app passes its deployment's `url`, and as `token` a function that asks its backend for a fresh one. */
export const freshet = createClient({
  url: location.origin,
  viewer: viewerId || undefined,
  token,
  storage: localStorage,
})
