import type { JSX } from 'preact'
import { Icon } from './components/icon.tsx'
import { HOME, linkTo, parseLink, useScreenStack } from './navigation.ts'
import { Followers, FollowRequests, Follows } from './screens/accounts.tsx'
import { Explore } from './screens/explore.tsx'
import { Home } from './screens/home.tsx'
import { Interests } from './screens/interests.tsx'
import { Profile } from './screens/profile.tsx'
import { Tag } from './screens/tag.tsx'
import { Thread } from './screens/thread.tsx'
import { viewerId } from './session.ts'

const SECTIONS = [
  { label: 'Home', icon: 'home', link: HOME },
  { label: 'Explore', icon: 'hash', link: linkTo('explore') },
  { label: 'Profile', icon: 'person', link: linkTo('user', viewerId) },
] as const

/** Covered screens stay mounted, so that going back finds a feed where the reader left it. */
export function App(): JSX.Element {
  const stack = useScreenStack()
  const current = stack.at(-1)
  return (
    <>
      {stack.map((link) => (
        <main key={link} hidden={link !== current}>
          {screenAt(link)}
        </main>
      ))}
      <nav class="sections">
        {SECTIONS.map(({ label, icon, link }) => (
          <a key={link} href={link} aria-current={link === current ? 'page' : undefined}>
            <Icon name={icon} />
            {label}
          </a>
        ))}
      </nav>
    </>
  )
}

function screenAt(link: string): JSX.Element {
  const { screen, id } = parseLink(link)
  switch (screen) {
    case 'explore':
      return <Explore />
    case 'post':
      return <Thread postId={id} />
    case 'tag':
      return <Tag tag={id} />
    case 'user':
      return <Profile userId={id} />
    case 'followers':
      return <Followers userId={id} />
    case 'follows':
      return <Follows userId={id} />
    case 'requests':
      return <FollowRequests />
    case 'interests':
      return <Interests />
    default:
      return <Home />
  }
}
