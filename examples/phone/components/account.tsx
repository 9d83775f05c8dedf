import type { Author } from 'freshet/client'
import type { ComponentChildren, JSX } from 'preact'
import { handleOf, nameOf } from '../format.ts'
import { linkTo } from '../navigation.ts'
import { Icon } from './icon.tsx'

/** An initial on a colour that follows from the id. A real app would keep a picture's URL in `data`. */
export function Avatar({ account }: { account: Author }): JSX.Element {
  const hue = [...account.id].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 360, 0)
  const [initial = ''] = nameOf(account)
  return (
    <span class="avatar" style={{ '--hue': hue }} aria-hidden="true">
      {initial.toUpperCase()}
    </span>
  )
}

export function AccountLink({ account }: { account: Author }): JSX.Element {
  return (
    <a class="account-link" href={linkTo('user', account.id)}>
      <strong>
        <bdi>{nameOf(account)}</bdi> {account.private && <Icon name="lock" label="Private" />}
      </strong>
      <bdi class="quiet">{handleOf(account)}</bdi>
    </a>
  )
}

/** A line in a list of accounts. The children are its buttons. */
export function AccountRow({
  account,
  children,
}: {
  account: Author
  children: ComponentChildren
}): JSX.Element {
  return (
    <article class="account-row" data-id={account.id}>
      <Avatar account={account} />
      <AccountLink account={account} />
      {children}
    </article>
  )
}
