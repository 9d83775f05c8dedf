import { describe, expect, it } from 'vitest'
import type { DataOptions } from '../../../src/node/import/options.ts'
import { read } from './files.ts'

/** What one cell of a post becomes, or why its row is rejected. */
async function cell(field: string, value: string, options?: DataOptions): Promise<unknown> {
  const { events, rejections } = await read('posts', `id,author_id,${field}\np,u,"${value}"\n`, options)
  const post: Record<string, unknown> | undefined = events[0]
  return post ? post[field] : rejections[0]?.reason
}

describe('a time', () => {
  it.each([
    '2024-03-19 18:05:00',
    '2024-03-19T19:05:00+01:00',
    '2024-03-19 18:05:00.000000+00',
    '2024-03-19 18:05:00 UTC',
    '2024/3/19 18:05',
    '19.03.2024 18:05',
    '3/19/24 6:05 PM',
    '19-Mar-2024 18:05:00',
    'March 19th, 2024 at 6:05 p.m.',
    'Tue, 19 Mar 2024 18:05:00 GMT',
    'Tue Mar 19 18:05:00 +0000 2024',
    'Tue Mar 19 2024 13:05:00 GMT-0500 (Central Daylight Time)',
    '20240319180500',
    '1710871500',
    '1710871500000',
    '1710871500000000',
  ])('written %s is five past six, UTC', async (value) => {
    expect(await cell('created_at', value)).toBe(Date.UTC(2024, 2, 19, 18, 5))
  })

  it.each([
    ['2024-01-09 12:00', '2024-01-09T11:00Z'],
    ['2024-03-31 01:30', '2024-03-31T00:30Z'],
    ['2024-03-31 03:30', '2024-03-31T01:30Z'],
    ['2024-07-09 12:00Z', '2024-07-09T12:00Z'],
  ])('written %s in Berlin is %s', async (value, expected) => {
    expect(await cell('created_at', value, { timezone: 'Europe/Berlin' })).toBe(Date.parse(expected))
  })

  it.each([
    ['03/04/2025', /day or month first.*--date-order/],
    ['2024-02-30', /is not a time/],
    ['2024-03-09 25:00', /is not a time/],
    ['45360.75', /spreadsheet's number/],
    ['2024-03-09 18:05 CST', /unclear zone.*--timezone/],
  ])('written %s is rejected', async (value, reason) => {
    expect(await cell('created_at', value)).toMatch(reason)
  })

  it('takes its order from --date-order', async () => {
    expect(await cell('created_at', '03/04/2025', { dateOrder: 'mdy' })).toBe(Date.UTC(2025, 2, 4))
  })

  it('takes its order from another date in the file', async () => {
    const { events } = await read('posts', 'id,author_id,date\n1,u,03/04/2025\n2,u,25/04/2025\n')
    expect(events[0]).toMatchObject({ created_at: Date.UTC(2025, 3, 3) })
  })

  it('of birth is a calendar day in any zone, before 1970 too', async () => {
    const { events } = await read('users', 'id,birthday\nu,1961-05-02\n', { timezone: 'Asia/Tokyo' })
    expect(events).toEqual([{ type: 'user', id: 'u', birth_date: Date.UTC(1961, 4, 2) }])
  })
})

describe('an id', () => {
  it.each(['1.1E+18', '1,234,567', '1234567890123456768.0'])('written %s needs --literal-ids', async (id) => {
    expect(await cell('reply_to', id)).toMatch(/spreadsheet.*--literal-ids/)
    expect(await cell('reply_to', id, { literalIds: true })).toBe(id)
  })

  it.each([
    ['007', '007'],
    ['12e45678', '12e45678'],
    ['12.0', '12'],
    ['NULL', undefined],
  ])('written %s is %s', async (id, expected) => {
    expect(await cell('reply_to', id)).toBe(expected)
  })
})

describe('other values', () => {
  it.each([
    ['sensitive', 'TRUE', true],
    ['sensitive', 'no', false],
    ['sensitive', 'maybe', 'sensitive "maybe" is not true or false'],
    ['video_ms', '1,5', 1.5],
    ['video_ms', '1.234,5', 1234.5],
    ['video_ms', '1,234,567', 1_234_567],
    ['video_ms', '12 s', 'video_ms "12 s" is not a number'],
    ['text', ' NULL ', ' NULL '],
    ['text', '=1+1', '=1+1'],
  ])('%s written "%s" gives %s', async (field, value, expected) => {
    expect(await cell(field, value)).toBe(expected)
  })

  it('leave 1,234 to --decimal-mark', async () => {
    expect(await cell('video_ms', '1,234')).toMatch(/--decimal-mark/)
    expect(await cell('video_ms', '1,234', { decimalMark: '.' })).toBe(1234)
    expect(await cell('video_ms', '1,234', { decimalMark: ',' })).toBe(1.234)
  })
})
