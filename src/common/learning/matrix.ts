/** A square matrix, as a list of its rows. */
export type Matrix = readonly (readonly number[])[]

export function dotProduct(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0)
}

/** Gives `a + factor * b`. */
export function addScaled(a: readonly number[], b: readonly number[], factor: number): number[] {
  return a.map((value, index) => value + factor * (b[index] ?? 0))
}

export function diagonal(values: readonly number[]): Matrix {
  return values.map((value, row) => values.map((_, column) => (row === column ? value : 0)))
}

/** Inverts a positive definite matrix by Gauss-Jordan elimination, which needs no pivoting for one. */
export function invert(matrix: Matrix): Matrix {
  const identity = diagonal(matrix.map(() => 1))
  let rows = matrix.map((row, index) => row.concat(identity[index] ?? []))
  for (const column of matrix.keys()) {
    const pivotRow = rows[column] ?? []
    const unit = pivotRow.map((value) => value / (pivotRow[column] ?? 1))
    rows = rows.map((row, index) => (index === column ? unit : addScaled(row, unit, -(row[column] ?? 0))))
  }
  return rows.map((row) => row.slice(matrix.length))
}
