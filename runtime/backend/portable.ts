// What a `.kernel.ts` file may use beside `Math`. Such a file runs as it stands, and AssemblyScript also compiles it to
// WebAssembly, with scripts/kernels/portable.as in place of this file. docs/architecture.md has the rules.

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

export function lanesAt(x: Doubles, i: int): Lanes {
  return x[i];
}

export function setLanes(x: Doubles, i: int, value: Lanes): void {
  x[i] = value;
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
