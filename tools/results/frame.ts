import type { Instance } from "../../runtime/system/instance.js";
import type { Layout } from "../../runtime/core/layout.js";
import type { Row } from "../../runtime/driver/output/recorder.js";
import type { Quantity } from "../../runtime/core/contract.js";
import { moves, sizeOf, type Result, type Results, type Series } from "./columns.js";

/** Large results are handled this many numbers at a time. */
export const SLICE = 2 ** 13;

/** A run of a frame's values, or of their errors. */
type Reader = (start: number, length: number, isError: boolean) => Float64Array;

/** The results at one time, wherever their numbers lie. */
export class Frame {
  constructor(
    readonly t: number,
    /** The source of the meshes that do not move. */
    private readonly instance: Instance,
    readonly points: readonly number[],
    readonly layout: Layout<Quantity>,
    readonly read: Reader,
  ) {}

  /** Errors that were not estimated are NaN. */
  static of(t: number, { instance, values }: Row, errors?: Float64Array): Frame {
    const read: Reader = (start, length, isError) =>
      (isError ? errors : values)?.subarray(start, start + length) ?? new Float64Array(length).fill(NaN);
    return new Frame(t, instance, instance.points, instance.results, read);
  }

  /** Some of a result's numbers, counted through all its elements. */
  part({ run, isError }: Result, from: number, length: number): Float64Array {
    return this.read(this.layout.runs[run].start + from, length, isError);
  }

  /** Its one value, or its values on the mesh. */
  values({ result, element }: Series): Float64Array {
    const size = sizeOf(result, this.points);
    return this.part(result, element * size, size);
  }

  /** All of a result, or a run of it, in parts of a handy size. */
  *slices(result: Result, from = 0, length = this.layout.runs[result.run].length): Iterable<Float64Array> {
    for (let at = 0; at < length; at += SLICE) yield this.part(result, from + at, Math.min(SLICE, length - at));
  }

  mesh(domain: number): Float64Array {
    const { instance } = this;
    const { name } = instance.model.domains[domain];
    const run = moves(instance, domain) && this.layout.runs.find(({ item }) => item.name === name);
    return run ? this.read(run.start, run.length, false) : instance.mesh(domain);
  }
}

/** The frames of a solve that kept its rows. */
export function* framesOf({ recording, estimate }: Results): Iterable<Frame> {
  for (const t of recording.times) {
    const row = recording.rowAt(t) as Row;
    yield Frame.of(t, row, estimate?.errors.get(row));
  }
}

export function* slicesOf(numbers: Float64Array): Iterable<Float64Array> {
  for (let at = 0; at < numbers.length; at += SLICE) yield numbers.subarray(at, at + SLICE);
}

export function bytesOf(numbers: Float64Array): Uint8Array {
  return new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
}
