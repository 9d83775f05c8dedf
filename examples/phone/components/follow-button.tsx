import type { UserItem, UserProfile } from 'freshet/client'
import type { JSX } from 'preact'
import { useToggle } from '../hooks/use-toggle.ts'
import { freshet, viewerId } from '../session.ts'

interface Props {
  readonly account: UserItem | UserProfile
  onChange?(): void
}

/** A follow of a private account is a request until it is approved. `unfollow` also withdraws a request. */
export function FollowButton({ account, onChange }: Props): JSX.Element | null {
  const { following = false, requested = false } = account.viewer ?? {}
  const [isOn, setOn] = useToggle(`follow:${account.id}`, following || requested)
  if (account.id === viewerId) return null

  function toggle(): void {
    freshet.report({ type: isOn ? 'unfollow' : 'follow', target_id: account.id })
    setOn(!isOn)
    onChange?.()
  }

  const labelWhenOn = account.private && !following ? 'Requested' : 'Following'
  return (
    <button type="button" class={isOn ? 'button' : 'button primary'} onClick={toggle}>
      {isOn ? labelWhenOn : 'Follow'}
    </button>
  )
}
