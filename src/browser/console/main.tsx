import { render } from 'preact'
import { App } from './app.tsx'
import { takeSettingsFromUrl } from './session.ts'

takeSettingsFromUrl()
render(<App />, document.body)

// Pasting a sign-in link into an open console changes only the fragment, so the page must reload itself.
addEventListener('hashchange', () => {
  if (takeSettingsFromUrl()) location.reload()
})
