function rounded(value: number): number {
  return Number(value.toFixed(3))
}

export function mean(values: readonly number[]): number {
  return rounded(values.reduce((total, value) => total + value, 0) / values.length)
}

export function quantiles(values: readonly number[]): string {
  const sorted = Float64Array.from(values).sort()
  const at = (percent: number): number => sorted[Math.floor((sorted.length * percent) / 100)] ?? Number.NaN
  return [5, 50, 95, 99].map((percent) => `p${percent} ${at(percent).toFixed(2)}`).join(', ')
}
