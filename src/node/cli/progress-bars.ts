import { SingleBar } from 'cli-progress'
import type { Hooks } from '../training/fit.ts'

/** Makes a progress bar on standard error. Without a terminal, it prints a line every 10 seconds. */
export function progressBar(format: string): SingleBar {
  return new SingleBar({ format, noTTYOutput: true, notTTYSchedule: 10_000, etaBuffer: 100 })
}

/** Shows a progress bar for each epoch of training, and ends it with the epoch's validation results. */
export function epochBars(): Pick<Hooks, 'onProgress' | 'onEpoch'> & { stop(): void } {
  const bar = progressBar('{title} {bar} {value}/{total} steps, loss {loss}{result}')
  return {
    onProgress({ stage, epoch, epochs, step, steps, loss }) {
      const payload = {
        title: `Training the ${stage}, epoch ${epoch}/${epochs}`,
        loss: loss.toFixed(3),
        result: '',
      }
      if (step === 1) bar.start(steps, step, payload)
      else bar.update(step, payload)
    },
    onEpoch(_stage, curve) {
      const { validationLoss, validationNdcg } = curve.at(-1) ?? {}
      const result = `, validation loss ${validationLoss?.toFixed(3)}, sampled NDCG@10 ${validationNdcg?.toFixed(3)}`
      if (validationLoss !== undefined) bar.update({ result })
      bar.stop()
    },
    stop: () => bar.stop(),
  }
}
