/** Written by `freshet build`. `wrangler.toml` maps this name to the file. */
declare module 'freshet-bundle' {
  const bundle: import('./edge/create-worker.ts').Bundle
  export default bundle
}
