import type { Result, Series } from "./columns.js";
import { SLICE, slicesOf } from "./frame.js";
import type { FrameStore } from "./store.js";

/** How many numbers are transposed at once, which bounds the memory. */
const ROOM = 2 ** 21;

interface Piece {
  readonly result: Result;
  readonly from: number;
  readonly length: number;
}

/** Each scalar with its values over time, in slices that must be taken before the next scalar is. */
export function* histories(
  store: FrameStore,
  scalars: readonly Result[],
  room = ROOM,
): Iterable<[Series, Iterable<Float64Array>]> {
  const { count } = store;
  const width = Math.min(Math.max(1, Math.floor(room / count)), SLICE);
  let space = new Float64Array(0);
  const gather = (batch: readonly Piece[], first: number, rows: number): Float64Array => {
    const size = rows * batch.reduce((sum, { length }) => sum + length, 0);
    if (space.length < size) space = new Float64Array(size);
    for (let row = 0; row < rows; row++) {
      const frame = store.at(first + row);
      let column = 0;
      for (const { result, from, length } of batch) {
        const values = frame.part(result, from, length);
        for (let k = 0; k < length; k++) space[rows * column++ + row] = values[k];
      }
    }
    return space.subarray(0, size);
  };
  function* inTurns(batch: readonly Piece[]): Iterable<Float64Array> {
    for (let first = 0; first < count; first += room)
      yield* slicesOf(gather(batch, first, Math.min(room, count - first)));
  }
  for (const batch of batches(scalars, width)) {
    const columns = count > room ? undefined : gather(batch, 0, count);
    let at = 0;
    for (const { result, from, length } of batch) {
      for (let element = from; element < from + length; element++, at += count)
        yield [{ result, element }, columns ? slicesOf(columns.subarray(at, at + count)) : inTurns(batch)];
    }
  }
}

/** The elements of the results, `width` at a time. */
function* batches(results: readonly Result[], width: number): Iterable<Piece[]> {
  let batch: Piece[] = [];
  let free = width;
  for (const result of results) {
    for (let from = 0; from < result.count;) {
      const length = Math.min(free, result.count - from);
      batch.push({ result, from, length });
      from += length;
      if ((free -= length) > 0) continue;
      yield batch;
      [batch, free] = [[], width];
    }
  }
  if (batch.length > 0) yield batch;
}
