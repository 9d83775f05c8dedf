/** Wrangler compiles an imported `.wasm` file at deployment. */
declare module '*.wasm' {
  const module: WebAssembly.Module
  export default module
}
