import type { UserItem } from 'freshet/client'
import type { JSX } from 'preact'
import { useState } from 'preact/hooks'
import { AccountRow } from '../components/account.tsx'
import { Feed } from '../components/feed.tsx'
import { TopBar } from '../components/top-bar.tsx'
import { freshet } from '../session.ts'

export function Followers({ userId }: { userId: string }): JSX.Element {
  return (
    <ListScreen title="Followers">
      <Feed feed="followers" params={{ user_id: userId }} empty="No followers to show." />
    </ListScreen>
  )
}

export function Follows({ userId }: { userId: string }): JSX.Element {
  return (
    <ListScreen title="Following">
      <Feed feed="follows" params={{ user_id: userId }} empty="No accounts to show." />
    </ListScreen>
  )
}

export function FollowRequests(): JSX.Element {
  return (
    <ListScreen title="Follow requests">
      <Feed
        feed="follow-requests"
        empty="Nobody is waiting."
        renderItem={(item) => item.kind === 'user' && <FollowRequest account={item} />}
      />
    </ListScreen>
  )
}

function ListScreen({ title, children }: { title: string; children: JSX.Element }): JSX.Element {
  return (
    <>
      <TopBar title={title} />
      <div class="scroller">{children}</div>
    </>
  )
}

function FollowRequest({ account }: { account: UserItem }): JSX.Element {
  const [outcome, setOutcome] = useState<string>()

  function answer(isApproved: boolean): void {
    freshet.report({ type: isApproved ? 'follow.approve' : 'follow.remove', target_id: account.id })
    setOutcome(isApproved ? 'Approved' : 'Declined')
  }

  return (
    <AccountRow account={account}>
      {outcome ? (
        <span class="quiet">{outcome}</span>
      ) : (
        <div class="answers">
          <button type="button" class="button" onClick={() => answer(false)}>
            Decline
          </button>
          <button type="button" class="button primary" onClick={() => answer(true)}>
            Approve
          </button>
        </div>
      )}
    </AccountRow>
  )
}
