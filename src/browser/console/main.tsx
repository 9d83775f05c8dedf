import { render } from 'preact'
import { App } from './app.tsx'
import { adoptLink } from './session.ts'

adoptLink()
render(<App />, document.body)

// A link that is pasted into an open console changes only the fragment, which loads nothing.
addEventListener('hashchange', () => {
  if (adoptLink()) location.reload()
})
