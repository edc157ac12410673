/** The multiples of the golden ratio's fractional part spread evenly over [0, 1), and have no short period. */
const GOLDEN = 0.618;

/** A number in [0, 1) that differs from its neighbours'. Perturbations scaled by it do not cancel in differences of unknowns. */
export function irregular(index: number): number {
  return (index * GOLDEN) % 1;
}
