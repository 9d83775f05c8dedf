const SAVE_AS_TEXT = 'Save it as CSV, TSV or JSON in UTF-8, gzipped or not'

/** Each format has a pattern for the start of its files, and a message with its name and the way out. */
type Signatures = readonly (readonly [pattern: RegExp, message: string])[]

/** These patterns match the first bytes in hexadecimal. */
const BINARY_FORMATS: Signatures = [
  [/^504b0304/, `a ZIP archive or an Excel workbook. Unpack an archive, and save a workbook as CSV`],
  [/^d0cf11e0/, `an Excel workbook. ${SAVE_AS_TEXT}`],
  [/^50415231/, `a Parquet file. ${SAVE_AS_TEXT}`],
  [/^4152524f5731/, `an Arrow file. ${SAVE_AS_TEXT}`],
  [/^4f626a01/, `an Avro file. ${SAVE_AS_TEXT}`],
  [/^255044462d/, `a PDF document. ${SAVE_AS_TEXT}`],
  [/^53514c69746520666f726d6174203300/, 'an SQLite database. Export a table with sqlite3 -json'],
  [/^5047444d50/, 'a Postgres archive. Extract a table with pg_restore --data-only --table NAME -f FILE'],
  [/^(.{6}00(07|10|12|02)5f696400|6de29981)/, 'BSON, from mongodump. Export the collection with mongoexport'],
  [/^28b52ffd/, 'compressed with Zstandard. Unpack it first'],
  [/^fd377a58/, 'compressed with XZ. Unpack it first'],
  [/^425a683.314159/, 'compressed with bzip2. Unpack it first'],
  [/^377abcaf/, 'a 7-Zip archive. Unpack it first'],
  [/^.{514}7573746172(00|202000)/, 'a tar archive. Unpack it first'],
  [/^(fffe0000|0000feff)/, `UTF-32. ${SAVE_AS_TEXT}`],
]

const TEXT_FORMATS: Signatures = [
  [/^\s*<(!doctype html|html|table)\b/i, `HTML. ${SAVE_AS_TEXT}`],
  [/^\s*<(\?xml|!|[a-z][\w:.-]*(\s+[\w:.-]+=|\/?>))/i, `XML. ${SAVE_AS_TEXT}`],
  [
    /^\s*(--\s|\/\*|PRAGMA |BEGIN( TRANSACTION)?;|SET \w+ ?=|(CREATE|DROP) TABLE |INSERT INTO )/i,
    'an SQL script. Load it into its database, and export each table as CSV',
  ],
  [/^\s*(---\n|- \w+: )/, `YAML. ${SAVE_AS_TEXT}`],
  [/^\s*(export |module\.exports|(var|let|const) \w+ ?=|window\.)/, `JavaScript. ${SAVE_AS_TEXT}`],
]

/** Throws an error that names the format, if a file starts like a binary format. */
export function refuseBinaryFormats(start: Buffer): void {
  refuse(BINARY_FORMATS, start.toString('hex'))
}

/** Throws an error that names the format, if a text is in one that cannot be read as rows. */
export function refuseTextFormats(sample: string): void {
  refuse(TEXT_FORMATS, sample.trimStart())
}

function refuse(formats: Signatures, start: string): void {
  const [, message] = formats.find(([pattern]) => pattern.test(start)) ?? []
  if (message) throw new Error(`it is ${message}`)
}
