import { existsSync } from 'node:fs'
import { type ResolveHookSync, registerHooks } from 'node:module'
import { relative, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { messageOf } from '../../common/errors.ts'
import type { Definition } from '../../engine/core/components/component.ts'
import { IS_CHECKOUT } from './own-package.ts'
import { COMPONENTS } from './project.ts'

/** A stack names a file by its URL, except that a syntax error starts with the file's path. */
const STACK_LOCATION = /(file:\/\/\S+?|^.+\.ts):(\d+)/g

class WorkerOnlyImportError extends Error {}

/** Loads the project's own components, which are the exports of `components.ts`, into this process. */
export async function loadComponents(): Promise<Definition[]> {
  if (!existsSync(COMPONENTS)) return []
  const exported = await importComponents()
  const other = Object.keys(exported).find((name) => typeof Object(exported[name]).build !== 'function')
  if (other) {
    throw new Error(`${COMPONENTS} exports ${other}, which is not a component. Export only components there.`)
  }
  return Object.values(exported) as Definition[]
}

async function importComponents(): Promise<Record<string, unknown>> {
  const hooks = registerHooks({ resolve: resolveImport })
  try {
    return await import(pathToFileURL(resolve(COMPONENTS)).href)
  } catch (cause) {
    if (cause instanceof WorkerOnlyImportError) throw cause
    throw new Error(`${locationOf(cause)} could not be loaded: ${messageOf(cause)}`, { cause })
  } finally {
    hooks.deregister()
  }
}

const resolveImport: ResolveHookSync = (specifier, context, next) => {
  const advice = adviceForWorkerOnly(specifier)
  if (advice) {
    const importer = projectPath(context.parentURL ?? COMPONENTS)
    throw new WorkerOnlyImportError(
      `${importer} imports "${specifier}", which exists only inside a Worker. ` +
        `Components are also loaded in Node, to check the templates. ${advice}`,
    )
  }
  // A checkout has no dist/, so there `freshet/components` must resolve to the sources.
  const conditions = IS_CHECKOUT ? [...context.conditions, 'freshet-source'] : context.conditions
  return next(specifier, { ...context, conditions })
}

function adviceForWorkerOnly(specifier: string): string | undefined {
  if (specifier === 'freshet' || specifier === 'freshet-bundle')
    return 'Import from "freshet/components" instead.'
  if (specifier.startsWith('cloudflare:')) return 'Read secrets and bindings from context.env instead.'
  return undefined
}

/** Finds the first file and line of the project's own code in an error's stack. */
function locationOf(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : ''
  const frames = [...stack.matchAll(STACK_LOCATION)]
  const isProjectCode = (file: string): boolean => !/^src[\\/]node|node_modules|^\.\./.test(projectPath(file))
  const [, file, line] = frames.find(([, file = '']) => isProjectCode(file)) ?? []
  return file === undefined ? COMPONENTS : `${projectPath(file)}:${line}`
}

function projectPath(pathOrUrl: string): string {
  return relative('.', pathOrUrl.startsWith('file:') ? fileURLToPath(pathOrUrl) : pathOrUrl)
}
