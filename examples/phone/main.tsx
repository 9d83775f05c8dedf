// An example of a social app that needs nothing but `freshet/client` and a viewer's token.
// docs/screens.md lists the calls of each screen.
import { render } from 'preact'
import { App } from './app.tsx'
import { SignIn } from './screens/sign-in.tsx'
import { freshet, viewerId } from './session.ts'

// A phone may end an app that is in the background, so send what is queued on the way there.
document.addEventListener('visibilitychange', () => document.hidden && freshet.flush())
addEventListener('online', () => freshet.flush())

render(viewerId ? <App /> : <SignIn />, document.body)
