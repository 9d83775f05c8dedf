/** The console's browser code, as `freshet build` bundles it and the Worker serves it. */
export interface ConsoleAssets {
  readonly script: string
  readonly style: string
  readonly icon: string
}
