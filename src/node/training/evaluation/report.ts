import { html, raw } from 'hono/html'
import type { EpochRecord, Manifest } from '../../../common/model/manifest.ts'
import { evenSample } from '../targets.ts'
import { type Axis, chart, type Html, type Point, type Series } from './chart.ts'
import { type Evaluation, METHODS, type Method } from './evaluate.ts'
import type { Bin } from './reliability.ts'

export const METHOD_NAMES: Record<Method, string> = {
  newest: 'Newest first',
  popular: 'Recent popularity',
  default: 'Default, without training',
  edge: 'This model at the edge',
  ranker: 'This model with its ranker',
}

const CALIBRATION_NOTES = {
  impressions:
    'A prediction is of what follows once a post is shown. It is checked on the held-out impressions.',
  contemporaries:
    'A prediction is of which post the user acts on next. It is checked on all reranked candidates.',
}

/** A bin with fewer predictions than this is not drawn, because it is mostly noise. */
const MIN_BIN_COUNT = 30
const MAX_TICKS = 8

const STYLE = `:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 66rem; margin: 2rem auto; padding: 0 1rem }
th, td { padding: .25rem 1.5rem .25rem 0; text-align: right; font-variant-numeric: tabular-nums }
th:first-child { text-align: left }
section { display: grid; grid-template-columns: repeat(auto-fill, minmax(19rem, 1fr)); gap: 1.5rem }
figure { margin: 0 } figcaption { font-weight: 600; overflow-wrap: anywhere }
text { font-size: 11px; fill: currentColor } .grid { stroke: #8884 }`

/** Renders the evaluation as one self-contained HTML page without scripts. Names from the data are escaped. */
export async function reportOf(evaluation: Evaluation, manifest: Manifest, source: string): Promise<string> {
  const { version, trainedOn, curves, ranker } = manifest
  const page = await html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Freshet model ${version}</title><style>${raw(STYLE)}</style>
<h1>Model ${version}</h1>
<p>Trained on ${trainedOn.source}, up to ${trainedOn.to}. Evaluated on ${evaluation.targets} actions of ${source},
of which retrieval found ${(100 * evaluation.retrieved).toFixed(1)}%.</p>
<table><tr><th>Method</th><th>HR@10</th><th>NDCG@10</th></tr>${METHODS.map((method) => row(method, evaluation))}</table>
<h2>Learning curves</h2>
<p>Validation ranks among sampled negatives, so its NDCG is not that of the table. The best epoch is kept.</p>
<section>${Object.entries(curves).flatMap(([stage, curve]) => learningCharts(stage, curve))}</section>
<h2>Calibration</h2>
<p>${ranker && CALIBRATION_NOTES[ranker.trainedOn]} Bins in which the action never happened cannot be drawn.</p>
<section>${Object.entries(evaluation.calibration).map(([head, bins]) => calibrationChart(head, bins))}</section>
</html>`
  return page.toString()
}

function row(method: Method, evaluation: Evaluation): Html {
  const { hr10, ndcg10 } = evaluation[method]
  return html`<tr><th>${METHOD_NAMES[method]}</th><td>${hr10.toFixed(4)}</td><td>${ndcg10.toFixed(4)}</td></tr>`
}

function learningCharts(stage: string, curve: readonly EpochRecord[]): Html[] {
  const seriesOf = (name: string, key: keyof EpochRecord): Series => ({
    name,
    points: curve.flatMap((record, index): Point[] =>
      record[key] === undefined ? [] : [[index + 1, record[key]]],
    ),
  })
  const epochs = curve.map((_, index) => index + 1)
  const x = {
    title: 'Epoch',
    ticks: [...new Set([...evenSample(epochs, MAX_TICKS), epochs.length])],
    label: String,
  }
  const draw = (title: string, all: Series[]): Html[] => {
    const series = all.filter(({ points }) => points.length > 0)
    return series.length > 0 ? [chart(`${title} of the ${stage}`, x, linearAxis(title, series), series)] : []
  }
  return [
    ...draw('Loss', [seriesOf('Training', 'loss'), seriesOf('Validation', 'validationLoss')]),
    ...draw('Sampled NDCG@10', [seriesOf('Validation', 'validationNdcg')]),
  ]
}

function linearAxis(title: string, series: readonly Series[]): Axis {
  const values = series.flatMap(({ points }) => points.map(([, value]) => value))
  const low = Math.min(...values)
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => low + share * (Math.max(...values) - low))
  return { title, ticks, label: (tick) => tick.toPrecision(3) }
}

function calibrationChart(head: string, bins: readonly Bin[]): Html {
  const points = bins
    .filter(({ count, predicted, observed }) => count >= MIN_BIN_COUNT && predicted > 0 && observed > 0)
    .map(({ predicted, observed }): Point => [Math.log10(predicted), Math.log10(observed)])
  if (points.length === 0) {
    return html`<figure><figcaption>${head}</figcaption>Too rare in this data to draw.</figure>`
  }
  const low = Math.floor(Math.min(...points.flat()))
  const high = Math.ceil(Math.max(...points.flat()))
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => low + index)
  const axis = (title: string): Axis => ({
    title,
    ticks,
    label: (power) => (power < -3 ? `1e${power}` : `${Number(`1e${power}`)}`),
  })
  return chart(head, axis('Predicted'), axis('Observed'), [
    { name: 'Ranker', points },
    { name: 'Perfect', points: ticks.map((tick): Point => [tick, tick]), isGuide: true },
  ])
}
