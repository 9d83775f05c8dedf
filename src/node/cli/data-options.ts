import { type Command, Option } from 'commander'
import type { FeedEvent } from '../../common/events/schema.ts'
import { DATE_ORDERS, type DataOptions, DIALECTS } from '../import/options.ts'
import { printable } from '../import/printable.ts'
import { type Rejection, readFiles } from '../import/read.ts'

import { counted } from '../import/rows.ts'

export { counted, type DataOptions }

const REJECTIONS_SHOWN = 10

export interface ReadHooks {
  /** Takes notices and warnings, a line at a time. By default they go to standard error. */
  log?: (line: string) => void
  onRejection?: (rejection: Rejection) => void
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}

/** Adds the flags that name data files and say how to read them. */
export function addDataOptions(command: Command): Command {
  return command
    .optionsGroup('Data (CSV, TSV, JSON or JSON Lines, gzipped or not; each flag can be repeated):')
    .option('--posts <file>', 'posts: id, author_id, text, created_at, …', collect)
    .option('--actions <file>', 'actions: user_id, post_id, action, at, …', collect)
    .option('--follows <file>', 'follows: user_id, target_id, at', collect)
    .option('--users <file>', 'users: id, handle, name, birth_date, data', collect)
    .option('--preferences <file>', 'preferences: user_id, interests, languages', collect)
    .option('--events <file>', 'events of any type, as the API takes them', collect)
    .option(
      '--map <field=column>',
      'read a field from the column with this name or number; posts.id=… is for one kind of file',
      collect,
    )
    .option('--default <field=value>', 'the value of a field in rows that have none', collect)
    .option('--ignore <column>', 'do not read this column', collect)
    .option('--action <from=to>', 'rename an action', collect)
    .optionsGroup('When a file is ambiguous:')
    .option('--default-action <name>', 'the action of rows that name none')
    .option(
      '--visibility <value=meaning>',
      'who may see posts with this value, such as 0=public or 2=private',
      collect,
    )
    .option('--timezone <zone>', 'the zone of times that have none, such as Europe/Berlin (default: UTC)')
    .addOption(new Option('--date-order <order>', 'how to read 03/04/2025').choices(DATE_ORDERS))
    .addOption(new Option('--decimal-mark <mark>', 'how to read 1,234').choices(['.', ',']))
    .option('--encoding <name>', 'the encoding of files without a byte-order mark, such as shift_jis')
    .addOption(new Option('--dialect <name>', 'whose rules backslashes and quotes follow').choices(DIALECTS))
    .option('--header', 'the files have a header')
    .option('--no-header', 'the first line of each file is a row')
    .option('--literal-ids', 'keep ids such as 1.1E+18, 12.0, NULL and a parent of 0 as written')
    .option('--no-quoting', 'treat double quotes as plain text')
    .optionsGroup('Options:')
}

/** Streams the valid events of the files. It skips bad rows, and logs the first reasons and a count. */
export async function* readDataEvents(options: DataOptions, hooks: ReadHooks = {}): AsyncIterable<FeedEvent> {
  const { log = console.error, onRejection } = hooks
  let rejected = 0
  yield* readFiles(options, {
    onNotice: (message) => log(printable(message)),
    onRejection: (rejection) => {
      rejected++
      const { file, line, reason } = rejection
      if (rejected <= REJECTIONS_SHOWN) log(printable(`${file}, line ${line}: ${reason}`))
      onRejection?.(rejection)
    },
  })
  if (rejected > 0) log(`Skipped ${counted(rejected, 'bad row')}.`)
}
