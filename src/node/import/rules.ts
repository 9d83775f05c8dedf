import { TextDecoder } from 'node:util'
import { FIELDS } from './fields.ts'
import { DATA_KINDS, type DataKind, type DataOptions, dataFiles } from './options.ts'
import { timeZone } from './values/time-zone.ts'
import { VISIBILITIES, type Visibility } from './visibility.ts'

/** One `--map`, whose value is a column, or one `--default`, whose value is the field's. */
export interface Assignment {
  /** The flag as the user typed it. */
  readonly flag: string
  /** The kinds of file to which it applies. */
  readonly kinds: readonly DataKind[]
  /** Whether it names its kind of file, as `posts.id=1` does. */
  readonly isScoped: boolean
  readonly field: string
  readonly value: string
}

/** The parsed flags that say how columns become the fields of events. */
export interface Rules {
  readonly mappings: readonly Assignment[]
  readonly defaults: readonly Assignment[]
  readonly ignored: readonly string[]
  /** New names for actions, keyed by the name in the file in lower case. */
  readonly renames: ReadonlyMap<string, string>
  /** The meanings of an app's own visibility values, keyed in lower case. */
  readonly visibilities: ReadonlyMap<string, Visibility>
  readonly defaultAction?: string
}

/** Parses and checks the flags, so that a wrong one is reported before any file is opened. */
export function parseRules(options: DataOptions): Rules {
  if (dataFiles(options).length === 0) {
    throw new Error(`Give at least one file, with ${DATA_KINDS.map((kind) => `--${kind}`).join(', ')}`)
  }
  timeZone(options.timezone)
  checkEncoding(options.encoding)
  const renames = (options.action ?? []).map((pair) => splitPair('--action', pair, 'from=to'))
  return {
    mappings: (options.map ?? []).map((pair) => parseAssignment('--map', pair, 'field=column')),
    defaults: (options.default ?? []).map((pair) => parseAssignment('--default', pair, 'field=value')),
    ignored: options.ignore ?? [],
    renames: new Map(renames.map(([from, to]) => [from.toLowerCase(), to])),
    visibilities: new Map((options.visibility ?? []).map(parseVisibility)),
    defaultAction: options.defaultAction,
  }
}

function splitPair(flag: string, pair: string, form: string): [string, string] {
  const [, left = '', right = ''] = /^([^=]*)=(.*)$/.exec(pair) ?? []
  if (left.trim() === '' || right.trim() === '') throw new Error(`${flag} takes ${form}, not "${pair}"`)
  return [left.trim(), right.trim()]
}

function parseAssignment(option: string, pair: string, form: string): Assignment {
  const flag = `${option} ${pair}`
  const [target, value] = splitPair(option, pair, form)
  const [field = '', scope] = target.split('.').reverse()
  const inScope = DATA_KINDS.filter((kind) => scope === undefined || kind === scope)
  const kinds = inScope.filter((kind) => FIELDS[kind].some(({ name }) => name === field))
  if (kinds.length > 0) return { flag, kinds, isScoped: scope !== undefined, field, value }
  const known = (inScope.length > 0 ? inScope : DATA_KINDS).flatMap((kind) => FIELDS[kind])
  const names = [...new Set(known.map(({ name }) => name))].join(', ')
  throw new Error(`${flag}: there is no field "${target}". The fields are ${names}`)
}

function parseVisibility(pair: string): [string, Visibility] {
  const [value, meaning] = splitPair('--visibility', pair, 'value=meaning')
  const visibility = VISIBILITIES.find((name) => name === meaning)
  if (visibility) return [value.toLowerCase(), visibility]
  throw new Error(`--visibility ${pair}: the meaning must be one of ${VISIBILITIES.join(', ')}`)
}

function checkEncoding(encoding: string | undefined): void {
  try {
    new TextDecoder(encoding)
  } catch {
    throw new Error(`--encoding: "${encoding}" is not known. Try utf-8, utf-16le, windows-1252 or shift_jis`)
  }
}
