import { buildSync } from 'esbuild'

/** The client as one script that sets the global `freshet`, and the files that went into it. */
export function bundleClient() {
  const options = { bundle: true, write: false, metafile: true, globalName: 'freshet' }
  const { outputFiles, metafile } = buildSync({ entryPoints: ['src/browser/client/index.ts'], ...options })
  return { script: outputFiles[0].text, inputs: Object.keys(metafile.inputs) }
}
