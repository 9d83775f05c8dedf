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

function trainingInstallCommand(): string {
  return `npm install -DE ${TRAINING_PACKAGES.map((name) => `${name}@${testedVersion(name)}`).join(' ')}`
}

/** Replaces Node's report of a missing package with what to do about it. */
export function withInstallHint(message: string): string {
  const missing = /Cannot find (?:package|module) '((?:@[^/']+\/)?[^/']+)/.exec(message)?.[1] ?? ''
  if (missing === 'wrangler') return 'Wrangler is not installed here. Run "npm start" in a Freshet project.'
  if (!TRAINING_PACKAGES.includes(missing)) return message
  return `This needs the training packages. Install them with: ${trainingInstallCommand()}`
}
