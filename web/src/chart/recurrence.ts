/** Intervals in each compared stretch, as the daemon's recurrence indices use. */
export const DIMENSION = 10;

/** A square matrix, row by row: 1 where two stretches of intervals lie within the radius of each other. */
export function recurrence(intervals_ms: number[], radius_ms: number): { size: number; cells: Uint8Array } {
  const size = Math.max(0, intervals_ms.length - DIMENSION + 1);
  const cells = new Uint8Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = i; j < size; j++) {
      let squares = 0;
      for (let k = 0; k < DIMENSION; k++) squares += (intervals_ms[i + k]! - intervals_ms[j + k]!) ** 2;
      cells[i * size + j] = cells[j * size + i] = Number(squares <= radius_ms ** 2);
    }
  }
  return { size, cells };
}
