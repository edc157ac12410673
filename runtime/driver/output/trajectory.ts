import { inOrdinaryMemory } from "../../core/allocation.js";
import { LIMITS } from "../../../common/limits.js";
import { Failure } from "../../core/failure.js";
import { DenseOutput } from "../../core/dense-output.js";
import type { Instance } from "../../system/instance.js";
import type { Point } from "../../core/point.js";
import { lasting } from "../../core/vectors.js";
import { Warnings } from "../../core/warnings.js";
import { ROW_OVERHEAD, search, type Recording, type Row } from "./recorder.js";
import { checkFinite, finalRow, reportRow } from "./rows.js";

/** Chunks double in length between these, so that a short solve allocates little and a long one seldom. */
const FIRST_CHUNK = 512;
const LARGEST_CHUNK = 2 ** 20;
/** Before a step's nodes and coefficients: its end, its step and its degree. */
const HEAD = 3;
/** A step's time and its entries in the lists beside that, which for a small model weigh as much as its polynomial. */
const STEP_OVERHEAD = 4;

/** What a step was made with. */
interface Binding {
  readonly instance: Instance;
  /** A copy, if events or a moving mesh change the instance's own. */
  readonly data?: Float64Array;
}

/** Keeps every step's polynomial, so that results can be had at any time. */
export class Trajectory implements Recording {
  /** The start, and the end of each step. */
  readonly times: number[] = [];
  readonly warnings = new Warnings();
  lastRow: Row | undefined;
  /** For the step that ends at each time: its chunk, its place in that, and what it ran with. */
  private readonly chunks: Float64Array[] = [];
  private readonly places: number[] = [];
  private readonly bindings: Binding[] = [];
  private current: Binding;
  private chunk = lasting(0);
  private used = 0;
  private stored = 0;
  /** Results at the start, at switches and at the end, which take precedence over the polynomials. */
  private readonly instants = new Map<number, Row>();
  /** Whether any result is computed, and so could fail to be finite where the unknowns are. */
  private readonly hasFormulas: boolean;
  private scratch: readonly Float64Array[] | undefined;

  constructor(
    public instance: Instance,
    private readonly direction: number,
  ) {
    this.current = { instance };
    this.hasFormulas = instance.model.results.some(({ line }) => line !== undefined);
  }

  point({ t, y, yp }: Point): void {
    const { instance } = this;
    const changes = instance.model.events !== undefined || instance.model.domains.some(({ remesh }) => remesh);
    if (changes) this.current = { instance, data: instance.data.slice() };
    this.count(ROW_OVERHEAD + instance.results.end + (changes ? ROW_OVERHEAD + 2 * instance.data.length : 0));
    if (!this.instants.has(t)) this.keep(t, reportRow(instance, instance.data, t, y, yp));
    if (this.times.length === 0) this.note(t);
  }

  span(step: DenseOutput, until: number): void {
    const { end, h, degree, nodes, coefficients, size } = step.withCoefficients();
    const values = (degree + 1) * size;
    const length = HEAD + degree + values;
    if (this.used + length > this.chunk.length) {
      this.count(length);
      this.chunk = lasting(Math.max(length, Math.min(Math.max(2 * this.chunk.length, FIRST_CHUNK), LARGEST_CHUNK)));
      this.count(this.chunk.length - length);
      this.used = 0;
    }
    this.count(STEP_OVERHEAD);
    this.note(until);
    const { chunk } = this;
    let at = this.used;
    chunk[at++] = end;
    chunk[at++] = h;
    chunk[at++] = degree;
    for (let j = 0; j < degree; j++) chunk[at++] = nodes[j];
    for (let k = 0; k < values; k++) chunk[at++] = coefficients[k];
    this.used = at;
    if (this.hasFormulas) this.check(step, until);
  }

  finish(point: Point, inward: number): void {
    this.keep(point.t, (this.lastRow = finalRow(this.instance, point, inward)));
    this.includeEnd(point.t);
  }

  includeEnd(t: number): void {
    if (this.times.length === 0) this.note(t);
  }

  rowAt(t: number): Row | undefined {
    const instant = this.instants.get(t);
    const k = search(this.times, t, this.direction);
    if (instant || k === 0 || k === this.times.length) return instant;
    const { instance, data = instance.data } = this.bindings[k];
    const { size } = instance;
    const stored = this.chunks[k].subarray(this.places[k]);
    const degree = stored[2];
    const step = inOrdinaryMemory(() => new DenseOutput(size, degree + 1));
    [step.end, step.h, step.degree] = stored;
    step.nodes.set(stored.subarray(HEAD, HEAD + degree));
    step.coefficients.set(stored.subarray(HEAD + degree, HEAD + degree + (degree + 1) * size));
    const [y, yp] = [lasting(size), lasting(size)];
    step.evaluate(t, y, yp);
    return reportRow(instance, data, t, y, yp);
  }

  private keep(t: number, row: Row): void {
    checkFinite(row, t, this.warnings);
    this.instants.set(t, row);
  }

  /** The caller may ask for any time afterwards, so the results are looked at once in each step. */
  private check(step: DenseOutput, until: number): void {
    const { instance, times } = this;
    if (this.scratch?.[0].length !== step.size)
      this.scratch = [step.size, step.size, instance.results.end].map(lasting);
    const [y, yp, values] = this.scratch;
    const t = (until + (times.at(-2) ?? until)) / 2;
    step.evaluate(t, y, yp);
    checkFinite(reportRow(instance, instance.data, t, y, yp, values), t, this.warnings);
  }

  private note(t: number): void {
    this.times.push(t);
    this.chunks.push(this.chunk);
    this.places.push(this.used);
    this.bindings.push(this.current);
  }

  private count(numbers: number): void {
    this.stored += numbers;
    if (this.stored <= LIMITS.storedValues) return;
    const limit = LIMITS.storedValues.toLocaleString("en-US");
    throw new Failure(
      "storage",
      `Keeping every step takes more than ${limit} numbers, which is the limit. Pass \`times\`, and only those are kept.`,
    );
  }
}
