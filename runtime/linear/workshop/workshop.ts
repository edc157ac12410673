import type { Tables } from "../direct/static-pivot/tables.js";
import { Address, addressOf, Length, Most, Vector } from "./floor-plan.js";
import { moduleOf } from "../../backend/modules.js";
import { WORKSHOP } from "./workshop-binary.js";

/** The routines for one number of Radau's stages, which scripts/workshop/ writes and describes. Flags are 0 or 1. */
export interface Routines {
  readonly worstPlace: number;
  readonly c: Float64Array;
  readonly eigenvalues: Float64Array;
  readonly factor: (perH: number) => number;
  readonly solve: () => void;
  readonly predict: (piece: number, degree: number, ratio: number, perH: number, rtol: number) => void;
  readonly transform: (isExplicit: number) => void;
  readonly correct: (perH: number) => number;
  readonly improve: (isExplicit: number, perH: number) => number;
  readonly interpolate: (piece: number, perH: number) => void;
}

const NAMES = ["factor", "solve", "predict", "transform", "correct", "improve", "interpolate"];

/** A new one costs as much as several small solves, so the last one is kept for the next. */
let idle: Workshop | undefined;
let isUnavailable = false;
/** Each memory slows the garbage collector, so a crowd of steppers goes without. */
const MOST_ALIVE = 64;
let alive: WeakRef<Workshop>[] = [];

/** The memory and the WebAssembly in which one solve of a small system does its linear algebra and Radau's stages. */
export class Workshop {
  readonly factorReal: (shift: number) => number;
  readonly solveReal: (stages: number, first: number, second: number) => void;
  readonly estimate: (stages: number, isExplicit: number, piece: number, rtol: number) => number;
  /** By `Vector`. They hold whatever the last solve left. */
  vectors: Float64Array[] = [];
  private readonly exports: Record<string, unknown>;
  private readonly buffer: ArrayBufferLike;
  private readonly routines: Routines[] = [];
  private tables: Tables | undefined;

  private constructor() {
    const exports = (this.exports = new WebAssembly.Instance(moduleOf(WORKSHOP), {}).exports);
    this.buffer = (exports.memory as WebAssembly.Memory).buffer;
    this.factorReal = exports.factor1 as Workshop["factorReal"];
    this.solveReal = exports.solveReal as Workshop["solveReal"];
    this.estimate = exports.estimate as Workshop["estimate"];
    alive.push(new WeakRef(this));
  }

  /** Undefined if the system is too large, too many are in use, or this engine cannot run one. */
  static rent(size: number, entries: number): Workshop | undefined {
    if (size === 0 || size > Most.unknowns || entries > Most.entries) return undefined;
    if (isUnavailable || typeof WebAssembly === "undefined") return undefined;
    if (!idle && (alive = alive.filter((known) => known.deref())).length >= MOST_ALIVE) return undefined;
    try {
      const workshop = idle ?? new Workshop();
      idle = undefined;
      if (workshop.vectors[0]?.length !== size) workshop.layOut(size);
      return workshop;
    } catch (error) {
      // No SIMD, or a policy against compiling; a lack of memory may pass. TypeScript gives the same answer.
      isUnavailable = !(error instanceof RangeError);
      return undefined;
    }
  }

  /** Nothing in its memory may be used afterwards. */
  static giveBack(workshop: Workshop): void {
    idle = workshop;
  }

  routinesFor(stages: number): Routines {
    const k = (stages - 3) >> 1;
    if (this.routines[k]) return this.routines[k];
    const facts = this.view(Address.facts + k * Length.facts, 1 + 2 * stages);
    const [c, eigenvalues] = [facts.subarray(1, 1 + stages), facts.subarray(1 + stages)];
    const routines = Object.fromEntries(NAMES.map((name) => [name, this.exports[name + stages]]));
    return (this.routines[k] = { worstPlace: facts[0], c, eigenvalues, ...routines } as Routines);
  }

  /** Zeros for a Jacobian. One more follows them, which fill-in starts from. */
  jacobian(address: Address.dFdy | Address.dFdyp, entries: number): Float64Array {
    this.view(address, entries + 1).fill(0);
    return this.view(address, entries);
  }

  install(tables: Tables): void {
    if (tables === this.tables) return;
    this.tables = tables;
    for (const name of ["steps", "entries", "products"] as const)
      new Int32Array(this.buffer, Address[name]).set(tables[name]);
  }

  view(address: number, length: number): Float64Array {
    return new Float64Array(this.buffer, address, length);
  }

  private layOut(size: number): void {
    this.vectors = [];
    for (let k = 0; k < Vector.count; k++) this.vectors.push(this.view(addressOf(k), size));
    new Int32Array(this.buffer)[Address.used / 4] = 8 * size;
    new Int32Array(this.buffer, addressOf(Vector.mask), 2 * size + 2).fill(0).fill(-1, 0, 2 * size);
  }
}
