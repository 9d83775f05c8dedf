import { InvalidArgumentError } from 'commander'
import { parseTime } from '../../common/events/time.ts'

export function parsePort(text: string): number {
  const port = Number(text)
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw new InvalidArgumentError('It must be from 1 to 65535.')
  return port
}

export function timeArgument(value: string): number {
  const time = parseTime(value)
  if (time === undefined) throw new InvalidArgumentError('Use ISO 8601, or epoch seconds or milliseconds.')
  return time
}
