import { html } from 'hono/html'

export type Html = ReturnType<typeof html>
export type Point = readonly [x: number, y: number]

export interface Axis {
  readonly title: string
  /** In ascending order. The first and the last are the ends of the axis. */
  readonly ticks: readonly number[]
  label(tick: number): string
}

export interface Series {
  readonly name: string
  readonly points: readonly Point[]
  /** Whether to draw it as a dashed reference line. */
  readonly isGuide?: boolean
}

const AREA = { left: 60, right: 300, top: 10, bottom: 190 }
const COLOURS = ['#1a73c9', '#d4650a']

function toPixel({ ticks }: Axis, value: number, start: number, end: number): number {
  const [low = 0] = ticks
  const span = (ticks.at(-1) ?? 0) - low || 1
  return Math.round(start + ((value - low) / span) * (end - start))
}

/** A line chart in SVG. */
export function chart(title: string, x: Axis, y: Axis, series: readonly Series[]): Html {
  const { left, right, top, bottom } = AREA
  const xPixel = (value: number): number => toPixel(x, value, left, right)
  const yPixel = (value: number): number => toPixel(y, value, bottom, top)
  const columns = x.ticks.map(
    (tick) => html`<text x="${xPixel(tick)}" y="${bottom + 16}" text-anchor="middle">${x.label(tick)}</text>`,
  )
  const rows = y.ticks.map(
    (tick) => html`<path class="grid" d="M${left} ${yPixel(tick)}H${right}"/>
      <text x="${left - 6}" y="${yPixel(tick) + 4}" text-anchor="end">${y.label(tick)}</text>`,
  )
  const lines = series.map((entry, index) => line(entry, index, ([a, b]) => [xPixel(a), yPixel(b)]))
  return html`<figure><figcaption>${title}</figcaption>
    <svg viewBox="0 0 320 250" role="img" aria-label="${title}">${rows}${columns}${lines}
      <text x="${(left + right) / 2}" y="${bottom + 32}" text-anchor="middle">${x.title}</text>
      <text transform="translate(11 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${y.title}</text>
    </svg></figure>`
}

function line({ name, points, isGuide }: Series, index: number, toPixels: (point: Point) => Point): Html {
  const colour = isGuide ? 'gray' : COLOURS[index % COLOURS.length]
  const placed = points.map(toPixels)
  const dots = isGuide
    ? []
    : placed.map(([x, y]) => html`<circle cx="${x}" cy="${y}" r="3" fill="${colour}"/>`)
  return html`<polyline points="${placed.join(' ')}" fill="none" stroke="${colour}" stroke-dasharray="${isGuide ? 4 : 0}"/>
    ${dots}<text x="${AREA.left + 110 * index}" y="243" style="fill: ${colour}">${name}</text>`
}
