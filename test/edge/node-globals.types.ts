// `npm run typecheck` compiles this file with the Worker's code, and fails if either line is accepted.

// @ts-expect-error
Buffer.from('')
// @ts-expect-error
process.cwd()
