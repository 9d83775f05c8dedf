import { testedVersion } from './own-package.ts'

const OLDEST_NODE = 24

/** What training and evaluation need, and serving does not. */
const TRAINING_PACKAGES = ['onnxruntime-node', 'onnx-buf', '@bufbuild/protobuf']

export function requireNewNode(command: string): void {
  if (Number.parseInt(process.versions.node, 10) >= OLDEST_NODE) return
  throw new Error(
    `${command} needs Node ${OLDEST_NODE} or newer, and this is ${process.versions.node}. ` +
      `In a project, "npm run freshet -- ${command}" brings its own.`,
  )
}

/** Checked first, so that a command does not fail only after it has read all its data. */
export function requirePackages(command: string): void {
  if (command === 'dev' && !isInstalled('wrangler')) {
    throw new Error('dev needs Wrangler. Make a project with "freshet init", and run "npm start" in it.')
  }
  if (['train', 'eval'].includes(command) && !TRAINING_PACKAGES.every(isInstalled)) {
    const packages = TRAINING_PACKAGES.map((name) => `${name}@${testedVersion(name)}`).join(' ')
    throw new Error(`${command} needs the training packages. Install them with: npm install -DE ${packages}`)
  }
}

function isInstalled(name: string): boolean {
  try {
    import.meta.resolve(name)
    return true
  } catch {
    return false
  }
}
