// What a `.kernel.ts` file may use beside `Math`. Such a file runs as it stands, and AssemblyScript also compiles it to
// WebAssembly, with scripts/kernels/portable.as in place of this file. docs/kernels.md has the rules.
//
// Two comments tune the WebAssembly, and change no result. `// @inline` above a function expands it in each caller,
// where constant arguments then fold. `// @unroll 7` above a `for` writes out its first 7 passes.

export type int = number;
export type double = number;
export type Doubles = Float64Array;
export type Ints = Int32Array;

/** `WIDTH` neighbouring doubles, worked on at once: one here, and two in WebAssembly. */
export type Lanes = number;
export const WIDTH: int = 1;

export function toDouble(k: int): double {
  return k;
}

/** Rounds toward zero. */
export function toInt(x: double): int {
  return x | 0;
}

export function minInt(a: int, b: int): int {
  return a < b ? a : b;
}

export function maxInt(a: int, b: int): int {
  return a > b ? a : b;
}

const bits = new DataView(new ArrayBuffer(8));

/** The power of two that brings a positive `size` between 1 and 2; 0 from 2¹⁰²³ on. Scaling by it rounds nothing. */
export function normaliser(size: double): double {
  bits.setFloat64(0, size);
  bits.setInt32(0, 0x7fe00000 - (bits.getInt32(0) & 0x7ff00000));
  bits.setInt32(4, 0);
  return bits.getFloat64(0);
}

export function lanesAt(x: Doubles, i: int): Lanes {
  return x[i];
}

export function setLanes(x: Doubles, i: int, value: Lanes): void {
  x[i] = value;
}

/** `lanesAt(x, i + offset)`. Where `offset` is a constant, it costs no instruction. */
export function lanesPast(x: Doubles, i: int, offset: int): Lanes {
  return x[i + offset];
}

export function setLanesPast(x: Doubles, i: int, offset: int, value: Lanes): void {
  x[i + offset] = value;
}

/** As `lanesAt`, where only `left` numbers remain from `i` on. A lane beyond them is 0. */
export function lanesWithin(x: Doubles, i: int, left: int): Lanes {
  return left > 0 ? x[i] : 0;
}

export function setLanesWithin(x: Doubles, i: int, left: int, value: Lanes): void {
  if (left > 0) x[i] = value;
}

/** The first lane from `x[i]`, and the second, if there is one, from `x[j]`. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- there is no second lane here
export function gather(x: Doubles, i: int, _j: int): Lanes {
  return x[i];
}

/** The reverse of `gather`. If `i` equals `j`, the first lane is stored. */
export function scatter(x: Doubles, i: int, _j: int, value: Lanes): void {
  x[i] = value;
}

/** `splat(x[i])`, in one instruction. */
export function splatAt(x: Doubles, i: int): Lanes {
  return x[i];
}

/** `splatAt(x, i + offset)`, with nothing added at run time. `x` and `i` must be names, and `offset` a literal. */
export function splatPast(x: Doubles, i: int, offset: int): Lanes {
  return x[i + offset];
}

export function splat(value: double): Lanes {
  return value;
}

export function plus(a: Lanes, b: Lanes): Lanes {
  return a + b;
}

export function minus(a: Lanes, b: Lanes): Lanes {
  return a - b;
}

export function times(a: Lanes, b: Lanes): Lanes {
  return a * b;
}

export function over(a: Lanes, b: Lanes): Lanes {
  return a / b;
}

export function magnitude(a: Lanes): Lanes {
  return Math.abs(a);
}

/** `a` if either is NaN. */
export function larger(a: Lanes, b: Lanes): Lanes {
  return a < b ? b : a;
}

/** `a` if either is NaN. */
export function smaller(a: Lanes, b: Lanes): Lanes {
  return b < a ? b : a;
}

export function sumOfLanes(a: Lanes): double {
  return a;
}

export function largestLane(a: Lanes): double {
  return a;
}

/**
 * Calls the model's `rhs` by its slot in the engine's table, on the vectors that start at `y[yAt]` and `out[outAt]`.
 * Returns whether it could. TypeScript cannot, so there the kernel's caller must evaluate the model itself.
 */
export const callRhs: (
  slot: int,
  t: double,
  y: Doubles,
  yAt: int,
  data: Doubles,
  out: Doubles,
  outAt: int,
) => boolean = () => false;

/** As `callRhs`, for the model's `residual`. */
export const callResidual: (
  slot: int,
  t: double,
  y: Doubles,
  yAt: int,
  yp: Doubles,
  ypAt: int,
  data: Doubles,
  out: Doubles,
  outAt: int,
) => boolean = () => false;
