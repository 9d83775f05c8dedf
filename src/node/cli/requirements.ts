import { testedVersion } from './own-package.ts'

const MIN_NODE_VERSION = 24

/** Training and evaluation need these packages. Serving does not, so a project starts without them. */
const TRAINING_PACKAGES = ['onnxruntime-node', 'onnx-buf', '@bufbuild/protobuf']

export function requireNewNode(command: string): void {
  if (Number.parseInt(process.versions.node, 10) >= MIN_NODE_VERSION) return
  throw new Error(
    `${command} needs Node ${MIN_NODE_VERSION} or newer, and this is ${process.versions.node}. ` +
      `In a project, "npm run freshet -- ${command}" brings its own.`,
  )
}

/** Throws if a command lacks a package. This runs first, so that it does not fail after reading all its data. */
export function requirePackages(command: string): void {
  if (command === 'dev' && !isInstalled('wrangler')) {
    throw new Error('dev needs Wrangler. Make a project with "freshet init", and run "npm start" in it.')
  }
  if (['train', 'eval'].includes(command) && !TRAINING_PACKAGES.every(isInstalled)) {
    const packages = TRAINING_PACKAGES.map((name) => `${name}@${testedVersion(name)}`).join(' ')
    throw new Error(`${command} needs the training packages. Install them with: npm install -DE ${packages}`)
  }
}

export function isInstalled(name: string): boolean {
  try {
    import.meta.resolve(name)
    return true
  } catch {
    return false
  }
}
