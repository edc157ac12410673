/** Of `count` runs that follow each other, the last that starts at `position` or before; the first if none does. */
export function lastUpTo(position: number, count: number, startOf: (k: number) => number): number {
  let [low, high] = [0, count - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (startOf(middle) <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}
