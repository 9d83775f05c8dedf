/** Your templates, components and model. `freshet build` writes it, and `wrangler.toml` names the file. */
declare module 'freshet-bundle' {
  const bundle: import('freshet').Bundle
  export default bundle
}
