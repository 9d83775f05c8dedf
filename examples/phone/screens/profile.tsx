import { FreshetError, type Report, type UserProfile } from 'freshet/client'
import type { JSX } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import { AccountLink, Avatar } from '../components/account.tsx'
import { Failure } from '../components/failure.tsx'
import { Feed } from '../components/feed.tsx'
import { FollowButton } from '../components/follow-button.tsx'
import { TopBar } from '../components/top-bar.tsx'
import { DAY, plural, textAt } from '../format.ts'
import { linkTo } from '../navigation.ts'
import { freshet, signOut, viewerId } from '../session.ts'

interface HeaderProps {
  readonly user: UserProfile
  /** Reads the profile again. A read sends queued reports first, so it shows their effect. */
  reload(): void
}

export function Profile({ userId }: { userId: string }): JSX.Element {
  const [user, setUser] = useState<UserProfile | Error>()
  const reload = (): void => void freshet.user(userId).then(setUser, setUser)
  useEffect(reload, [userId])

  return (
    <>
      <TopBar title="Profile" />
      <div class="scroller">
        {user instanceof Error ? (
          <Missing error={user} onRetry={reload} />
        ) : (
          user && <Header user={user} reload={reload} />
        )}
        {user && !(user instanceof Error) && <Posts user={user} />}
      </div>
    </>
  )
}

function Missing({ error, onRetry }: { error: Error; onRetry(): void }): JSX.Element {
  const isGone = error instanceof FreshetError && error.status === 404
  return isGone ? (
    <p class="notice">This account is unavailable.</p>
  ) : (
    <Failure error={error} onRetry={onRetry} />
  )
}

function Header({ user, reload }: HeaderProps): JSX.Element {
  const bio = textAt(user.data, 'bio')
  return (
    <header class="profile">
      <div class="identity">
        <Avatar account={user} />
        <AccountLink account={user} />
      </div>
      {bio && <p class="text">{bio}</p>}
      <p class="figures">
        <a href={linkTo('followers', user.id)}>{plural(user.followers, 'follower')}</a>
        <a href={linkTo('follows', user.id)}>{user.following.toLocaleString('en')} following</a>
        {user.viewer?.followed_by && <span class="quiet">Follows you</span>}
      </p>
      {user.id === viewerId ? <OwnControls user={user} /> : <Controls user={user} reload={reload} />}
    </header>
  )
}

function OwnControls({ user }: { user: UserProfile }): JSX.Element {
  return (
    <div class="controls">
      {user.private && (
        <a class="button primary" href={linkTo('requests')}>
          Follow requests
        </a>
      )}
      <button type="button" class="button" onClick={signOut}>
        Sign out
      </button>
    </div>
  )
}

function Controls({ user, reload }: HeaderProps): JSX.Element {
  const { muting, blocking } = user.viewer ?? {}
  const target_id = user.id

  function send(report: Report): void {
    freshet.report(report)
    reload()
  }
  const toggleBlock = (): void => send({ type: blocking ? 'unblock' : 'block', target_id })
  const toggleMute = (): void =>
    send(muting ? { type: 'unmute', target_id } : { type: 'mute', target_id, expires_at: Date.now() + DAY })

  return (
    <div class="controls">
      {!blocking && <FollowButton account={user} onChange={reload} />}
      <button type="button" class="button" onClick={toggleMute}>
        {muting ? 'Unmute' : 'Mute 24 h'}
      </button>
      <button type="button" class="button" onClick={toggleBlock}>
        {blocking ? 'Unblock' : 'Block'}
      </button>
    </div>
  )
}

/** The server leaves out what the viewer may not see. The header only tells the app why the list is empty. */
function Posts({ user }: { user: UserProfile }): JSX.Element {
  const reason = reasonForNoPosts(user)
  return <Feed key={reason} feed="author" params={{ author_id: user.id }} empty={reason} />
}

function reasonForNoPosts({ id, private: isPrivate, viewer }: UserProfile): string {
  if (viewer?.blocking) return 'You have blocked this account.'
  if (viewer?.muting) return 'You have muted this account.'
  if (isPrivate && id !== viewerId && !viewer?.following) return 'Only approved followers see these posts.'
  return 'No posts yet.'
}
