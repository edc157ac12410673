import type { Linear, Method } from "../../common/choices.js";

/**
 * The contract between a generated module and the runtime. docs/library.md explains it.
 *
 * A model is F(t, y, y′) = 0. Generated functions keep nothing between calls: all that is fixed for one solve
 * stands in one vector, `data`, which holds each domain's number of points then the `slots`, then the switches' modes.
 */
export interface Model<Params = Record<string, Value>, State = Record<string, Value>> {
  /** The version of this contract. */
  readonly contract: 1;
  readonly name: string;
  /** From the model's `solver` block. */
  readonly defaults: Defaults;
  readonly domains: readonly Domain[];
  readonly slots: readonly Slot[];
  /** The layout of y. */
  readonly unknowns: readonly Unknown[];
  /** The layout of what `report` writes. */
  readonly results: readonly Result[];
  /** Fills `data`, keeping each parameter that is not NaN. */
  readonly prepare: (data: Float64Array) => void;
  /** Fills the rest of `data`, once the runtime has put each mesh in its final form; and again whenever one moves. */
  readonly derive?: (data: Float64Array) => void;
  /** What the parameters must satisfy. `check` writes 1 for each that they do not. */
  readonly limits?: {
    readonly list: readonly (Place & { readonly message: string })[];
    readonly check: (data: Float64Array, out: Float64Array) => void;
  };
  /** Writes the start values and guesses as the model gives them, and each typical size that is not 1. */
  readonly start: (t: number, data: Float64Array, y: Float64Array, scale: Float64Array) => void;
  readonly equations: Equations;
  /** Present if the model is y′ = f(t, y); writes f. */
  readonly rhs?: (t: number, y: Float64Array, data: Float64Array, out: Float64Array) => void;
  /** For a constant Jacobian of `rhs`: writes the largest sum of sizes in a row, and the largest size on the diagonal. */
  readonly gershgorin?: (data: Float64Array, out: Float64Array) => void;
  /** Some of the sums that `rhs` keeps constant. */
  readonly invariants?: readonly Invariant[];
  /** The offset in `data` of a flag. While it is 1, the equations add up their flows as if in twice the precision. */
  readonly compensation?: number;
  readonly wasm?: Wasm;
  /** Only stored modules have it, in place of `wasm`. */
  readonly kernels?: Kernels;
  /** ∂F/∂t between switches. Absent if the equations do not hold the time. */
  readonly timePartial?: Evaluation;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  /** Further equations, which hold at the start only. */
  readonly initial?: Equations;
  readonly report: Evaluation;
  /** Whether `report` reads the time. */
  readonly reportsTime?: true;
  /** Only stored modules have it, and the runtime does not read it. */
  readonly lu?: StraightLineLU;
  readonly switches?: Switches;
  readonly events?: Events;
  readonly requirements?: Requirements;
  readonly watched?: Watched;
  readonly nonNegative?: NonNegative;
  readonly sensitivities?: Sensitivities;
  readonly resolution?: MeshResolution;
  /** Never present: it only carries the model's names to the type checker. */
  readonly types?: { readonly params: Params; readonly state: State };
}

/** A weighted sum of the unknowns at these places in y. */
export interface Invariant {
  readonly unknowns: readonly number[];
  readonly weights: readonly number[];
}

export interface Domain extends Place {
  readonly name: string;
  readonly points: number;
  readonly fewestPoints: number;
  /** Its points are listed in the model. */
  readonly isListed?: true;
  /** Chebyshev collocation: every `degree`-th point is the end of an element. */
  readonly degree?: number;
  /** The power of the coordinate in a volume: 1 in a cylinder, 2 in a sphere. */
  readonly geometry?: number;
  /** Its last point is its first, where fields have no element. */
  readonly periodic?: true;
  readonly remesh?: Remesh;
}

/** What the runtime needs to judge whether the meshes resolve the solution. */
export interface MeshResolution {
  /** The layout of what `values` writes: fields at all their points, also where a condition gives the value. */
  readonly fields: readonly MeshField[];
  readonly values: Evaluation;
  readonly profiles: readonly Profile[];
}

export interface MeshField extends Quantity, Place {
  /** The domains along which its equation takes differences. */
  readonly along: readonly number[];
  /** `advect` carries it. */
  readonly upwinded?: true;
}

/** A function of position, which may be narrow, in the start value or the equations of a field. */
export interface Profile extends Place {
  readonly field: string;
  readonly role: "start" | "term";
  readonly domains: readonly number[];
  readonly timed?: true;
  /** Writes a lower and an upper bound over a box, whose corners have a coordinate for each of the `domains`. */
  readonly bounds: (t: number, low: Float64Array, high: Float64Array, data: Float64Array, out: Float64Array) => void;
}

export interface RemeshOptions {
  readonly steps?: number;
  readonly interval?: number;
  readonly threshold?: number;
  readonly ratio?: number;
  readonly bound?: number;
  readonly accuracy?: number;
  readonly points?: readonly [fewest: number, most: number];
}

export interface Remesh extends RemeshOptions {
  /** Writes the monitor at each point. Absent for the default. */
  readonly monitor?: Evaluation;
  /** Writes, for the k-th of `unknowns`, the values that conditions give it at the two ends, to 2k and 2k + 1. */
  readonly ends: Evaluation;
  /** Writes the volume of each point's cell. */
  readonly volumes: (data: Float64Array, out: Float64Array) => void;
  /** The equations read the mesh at positions, so their pattern changes with it. */
  readonly movesPattern?: true;
}

export interface Defaults {
  readonly rtol?: number;
  readonly atol?: number;
  readonly method?: Method;
  readonly linear?: Linear;
  readonly until?: number;
  readonly times?: readonly number[];
  readonly maxStep?: number;
  readonly threads?: number;
}

/** A scalar, or an array or field as nested lists that count from 0. */
export type Value = number | readonly Value[];

export type Evaluation = (t: number, y: Float64Array, yp: Float64Array, data: Float64Array, out: Float64Array) => void;

/** Includes both ends. Along a `domain` it counts mesh points: from 0, or back from -1 for the last. */
export interface Axis {
  readonly from: number;
  readonly to: number;
  readonly domain?: number;
}

/** A run of numbers in a vector, last axis fastest. A scalar has no shape. */
export interface Quantity {
  readonly name: string;
  readonly shape?: readonly Axis[];
}

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** One that is computed, and is not just an unknown or the like, has the place of its formula. */
export type Result = Quantity & Partial<Place>;

/** A `mesh` holds the points, and `breaks` the breaks, of the domain of that name; the two `interval` slots are the first and last time. */
export interface Slot extends Quantity {
  readonly role: "param" | "discrete" | "mesh" | "breaks" | "interval" | "derived";
}

export interface Unknown extends Quantity, Place {
  /** Its start value was written with `=`. */
  readonly given?: true;
  /** The compiler added it, and its error follows from that of the others. */
  readonly auxiliary?: true;
  /** An auxiliary unknown that equals what an equation takes the time derivative of, and so conserves. */
  readonly content?: true;
  /** A field whose content stops changing with it over some range, where its equation is then elliptic. */
  readonly saturates?: true;
  /** Index reduction keeps it as the derivative of `unknowns[link.to]`, from its element `link.offset` (negative: from its end). */
  readonly link?: { readonly to: number; readonly offset: number };
}

export interface Equations {
  /** The layout of the residual. */
  readonly rows: readonly Row[];
  readonly residual: Evaluation;
  /** Lists the entries that `jacobian` and `mass` write, in their order. Entries at the same place add up. */
  readonly pattern: (data: Float64Array, entry: (row: number, column: number, kind: EntryKind) => void) => void;
  /** ∂F/∂y. Like `mass`, it may skip entries that are always zero. */
  readonly jacobian: Evaluation;
  /** ∂F/∂y′. Absent if that is the identity, or zero in `initial`. */
  readonly mass?: Evaluation;
}

/** The model's functions once more, in WebAssembly. docs/kernels.md describes the modules. */
export interface Wasm {
  /** `replaces` gives, for the name of each export, the function of the model that does the same. */
  readonly functions: readonly { readonly module: WasmModule; readonly replaces: Readonly<Record<string, object>> }[];
  /** `rhs` for large grids, in parts for threads. */
  readonly grid?: WasmModule;
}

export interface WasmModule {
  /** In base 64. */
  readonly binary: string;
  /** From the address `env.base` it needs this many bytes of its own, and then the `tables`, each at a multiple of 16. */
  readonly bytes: number;
  readonly tables: readonly (Float64Array | Int32Array)[];
}

/** A grid kernel that leaves its scalar terms to TypeScript, and reads a copy of `data`. */
export interface Kernels {
  /** A WebAssembly module, in base 64. */
  readonly binary: string;
  /** How many numbers it reads before a copy of `data`: `scalars` writes some at each call, and `tables` some once. */
  readonly inputs: number;
  readonly scalars: (t: number, y: Float64Array, data: Float64Array, inputs: Float64Array) => void;
  readonly tables: (inputs: Float64Array) => void;
}

/** 1: in ∂F/∂y; 2: in ∂F/∂y′; 3: in both. */
export type EntryKind = 1 | 2 | 3;

export interface Row extends Place {
  readonly shape?: readonly Axis[];
  /** A constraint: index reduction added this many of its time derivatives as rows of their own. */
  readonly constraint?: number;
  /** One of those added rows. */
  readonly derived?: true;
}

/**
 * LU of `shift * mass + jacobian` on fixed pivots, in `length` numbers (twice that if complex).
 * Factoring returns the sum of the multipliers' sizes, which is not finite if a pivot was zero.
 */
export interface StraightLineLU {
  readonly length: number;
  readonly factor: (shift: number, mass: Float64Array, jacobian: Float64Array, lu: Float64Array) => number;
  readonly solve: (lu: Float64Array, x: Float64Array) => void;
  readonly factorComplex: (
    re: number,
    im: number,
    mass: Float64Array,
    jacobian: Float64Array,
    lu: Float64Array,
  ) => number;
  readonly solveComplex: (lu: Float64Array, re: Float64Array, im: Float64Array) => void;
}

/**
 * The model's jumps and kinks. Each has an event function g and a mode, at the end of `data`. While the mode is a number,
 * the model uses it in place of g < 0, g <= 0 or floor(g), and so is smooth. While it is NaN, the model is as written.
 */
export interface Switches {
  readonly list: readonly Switch[];
  /** The event functions. One is NaN while it stands in a branch that is not taken. */
  readonly gauges: Evaluation;
  /** The time derivatives of the event functions that hold unknowns, given y′. Present if any switch `jumps`. */
  readonly rates?: Evaluation;
  /** Encloses the event functions of the `timed` switches for all times from `t` to `until`. */
  readonly bounds?: (t: number, until: number, data: Float64Array, low: Float64Array, high: Float64Array) => void;
}

export interface Switch extends Place {
  readonly shape?: readonly Axis[];
  readonly test: "<" | "<=" | "floor";
  /** Its event function holds no unknown. */
  readonly timed?: true;
  /** The condition of a `when` reads it. */
  readonly triggers?: true;
  /** It depends on unknowns, and an equation may jump at it, so the solution may slide along it. */
  readonly jumps?: true;
}

export interface When extends Place {
  readonly stops?: true;
  /** The unknowns and discretes that its condition reads. */
  readonly reads?: readonly string[];
  /** Those of them that it assigns. */
  readonly feedback?: readonly string[];
  /** It and another event may assign to one place, and not both by adding to it. */
  readonly contested?: true;
}

export interface Events {
  readonly list: readonly When[];
  /** Writes 1 for each event whose condition holds, else 0. */
  readonly conditions: Evaluation;
  /**
   * Writes the assignments of the `fired` events to `yAfter` and `dataAfter`, and 1 to `assigned` beside each unknown.
   * An increment adds to what stands there.
   */
  readonly fire: (
    t: number,
    y: Float64Array,
    yp: Float64Array,
    data: Float64Array,
    fired: Float64Array,
    yAfter: Float64Array,
    dataAfter: Float64Array,
    assigned: Float64Array,
  ) => void;
}

export interface Requirements {
  /** One that holds at every point of a mesh has that `shape`. */
  readonly list: readonly (Place & { readonly text: string; readonly shape?: readonly Axis[] })[];
  /** Writes for each by how much it is broken: a number that is not positive if it holds. */
  readonly excess: Evaluation;
  /** Writes, for the k-th if it has a shape, its greatest excess to 2k and the offset of that point to 2k + 1. */
  readonly worst?: Evaluation;
}

/**
 * - `divisor`: a factor of a denominator. A `trough` is one that may also dip sharply, as 1 + u² does.
 * - `quotient`: what an equation gives for its unknown, when that is multiplied by a divisor and so hides the pole.
 * - `exponent`: the u of exp(u). `front`: the u of tanh(u) and its like. `angle`: that of a sine inside any of these.
 */
export type WatchKind = "divisor" | "trough" | "quotient" | "exponent" | "front" | "angle";

/** Smooth parts of the equations that show where a step would pass a pole, or a pulse that its stages do not see. */
export interface Watched {
  /** A divisor, trough or front lists the `unknowns` that it `reads`, by their numbers. */
  readonly list: readonly (Place & {
    readonly kind: WatchKind;
    readonly shape?: readonly Axis[];
    readonly reads?: readonly number[];
  })[];
  /** One is NaN while it stands in a branch that is not taken. Those that no pass of a loop reaches are not written. */
  readonly values: Evaluation;
  readonly readsRates?: true;
}

/** Unknowns that cannot go negative as time goes forward, provided that none of them is negative to begin with. */
export interface NonNegative {
  /** All of `unknowns[unknown]`, or its elements at the offsets `from` to `to`. */
  readonly list: readonly { readonly unknown: number; readonly from?: number; readonly to?: number }[];
  /** Raises `out[0]` above 0 if a parameter, a discrete or the time lacks the sign that the proof needs. */
  readonly breach?: Evaluation;
}

/** The model holds its own derivatives: after its unknowns come their tangents, in the same order, for each parameter. */
export interface Sensitivities {
  readonly parameters: readonly string[];
  /**
   * Offsets in `data` of one number for each parameter. A shift is the derivative of the present time: first that of
   * the start, and 0 during steps. A scale is the size of a tangent relative to its unknown.
   */
  readonly shifts: number;
  readonly scales: number;
  /** Those in the list of switches at which an equation may jump or an event fire. */
  readonly jumps: readonly number[];
  /** Writes the derivatives of their event functions: for each mode, one by each parameter. */
  readonly gauges?: Evaluation;
}
