// Radau's passes over its `s` stages, for `n` unknowns.
//
// `x` holds blocks of `s` vectors, one for each stage. A vector takes `n` rounded up to an even number, so that passes
// go through whole lanes. The extra number is 0, and `predict` resets it in case an overflow has made it NaN.
import { callResidual, callRhs, splatPast } from "../../core/portable.js";
import { larger, largestLane, lanesAt, lanesWithin, magnitude, minus, plus } from "../../core/portable.js";
import { setLanes, setLanesWithin, splat, splatAt, sumOfLanes, times, WIDTH } from "../../core/portable.js";
import type { double, Doubles, int, Ints } from "../../core/portable.js";
import { solve, solveRealTwice } from "../../linear/direct/static-pivot/elimination.kernel.js";
import { assembleResidual } from "../../system/dummy-derivatives.kernel.js";

/** The blocks of `x`. First the equations' results, which become Newton's right-hand sides and then its corrections. */
export const RESIDUALS: int = 0;
/** y at each stage. */
export const VALUES: int = 1;
/** Z, which is y at each stage less y at the start of the step. */
export const OFFSETS: int = 2;
/** y′ at each stage. Equations of the form y′ = f do without this block. */
export const SLOPES: int = 3;

/** The s × s matrices in `method`, each by rows. The first three are those of tableau.ts. */
export const INVERSE_T: int = 0;
export const T: int = 1;
export const D: int = 2;
/** Row l holds the reciprocal gaps for divided differences of order l + 1. */
export const GAPS: int = 3;
/** Rows of s numbers: the nodes; the terms' weights for the three results of `interpolate`; and then `worstPlace`. */
export const ROWS: int = 4;
/** Scratch: the terms of the last step's polynomial at each new stage. */
export const EXTRAPOLATION: int = 6;

/** The model could not be called from here, or gave a result that is not finite. The caller must evaluate it. */
export const NOT_EVALUATED: double = -1;

export interface Stages {
  readonly n: int;
  readonly s: int;
  /** 1 if the equations give f of y′ = f, and 0 if they give F. */
  readonly isExplicit: int;
  readonly method: Doubles;
  readonly x: Doubles;
  /** The reciprocal of each unknown's tolerance. */
  readonly weights: Doubles;
  /** The model's function in the engine's table, and its data. Only `iterate` and `conclude` read them. */
  readonly slot: int;
  readonly data: Doubles;
  /** 1 after index reduction, with the arguments of `assembleResidual`. */
  readonly isReduced: int;
  readonly layout: Ints;
  readonly all: Doubles;
}

// Some of these functions only join others, since each call from JavaScript costs as much as a small model's equations.

/** Starts the stages on the last step's polynomial, for a step of 1 / `perH` that is `ratio` times as long as that one. */
export function predict(
  stages: Stages,
  perH: double,
  coefficients: Doubles,
  nodes: Doubles,
  degree: int,
  ratio: double,
): void {
  const { n, s, method, x } = stages;
  if (strideFor(n) > n) for (let k = 0; k < s; k++) x[k * (n + 1) + n] = 0;
  if (s === 3) predictStages(n, 3, method, x, coefficients, nodes, degree, ratio);
  else if (s === 5) predictStages(n, 5, method, x, coefficients, nodes, degree, ratio);
  else predictStages(n, 7, method, x, coefficients, nodes, degree, ratio);
  if (stages.isExplicit === 0) differentiate(n, s, method, x, perH);
}

/** Turns the equations' results into the right-hand sides of Newton's decoupled systems, T⁻¹ F. */
export function transform(stages: Stages, perH: double): void {
  const { n, s, method, x, isExplicit } = stages;
  if (s === 3) transformStages(n, 3, method, x, isExplicit, perH);
  else if (s === 5) transformStages(n, 5, method, x, isExplicit, perH);
  else transformStages(n, 7, method, x, isExplicit, perH);
}

/** Applies the solutions of those systems. Returns the largest weighted change in any stage, or NaN if any is. */
export function correct(stages: Stages, perH: double, start: Doubles): double {
  const { n, s, method, x, weights } = stages;
  let size: double;
  if (s === 3) size = correctStages(n, 3, method, x, start, weights);
  else if (s === 5) size = correctStages(n, 5, method, x, start, weights);
  else size = correctStages(n, 7, method, x, start, weights);
  if (stages.isExplicit === 0) differentiate(n, s, method, x, perH);
  return size;
}

/** `transform`, a solve with static-pivot factors, and `correct`, in one call. */
export function improve(stages: Stages, perH: double, start: Doubles, program: Ints, lu: Doubles): double {
  transform(stages, perH);
  solve(program, lu, stages.s, stages.x, strideFor(stages.n));
  return correct(stages, perH, start);
}

/** Evaluates the model at each stage of the step from `t` to `end`, and goes on as `improve`. May be `NOT_EVALUATED`. */
export function iterate(
  stages: Stages,
  t: double,
  h: double,
  end: double,
  start: Doubles,
  program: Ints,
  lu: Doubles,
): double {
  const { n, s, method, x } = stages;
  const stride = strideFor(n);
  const perH = 1.0 / h;
  for (let k = 0; k < s; k++) {
    const time = k === s - 1 ? end : t + method[ROWS * s * s + k] * h;
    if (!evaluate(stages, time, x, (VALUES * s + k) * stride, (SLOPES * s + k) * stride, k * stride))
      return NOT_EVALUATED;
  }
  transform(stages, perH);
  // The first right-hand side mixes all the stages, since that row of T⁻¹ has no zero.
  if (!areFinite(x, stride)) return NOT_EVALUATED;
  solve(program, lu, s, x, stride);
  return correct(stages, perH, start);
}

/**
 * Writes the collocation polynomial in Newton's form, which uses up the offsets. The first three `VALUES` become its
 * slope at the start of the step, and its slope and its value at the tableau's `worstPlace`.
 */
export function interpolate(stages: Stages, perH: double, start: Doubles, coefficients: Doubles, nodes: Doubles): void {
  const { n, s, method, x } = stages;
  for (let j = 0; j < s; j++) nodes[j] = method[ROWS * s * s + s - 1 - j] - 1.0;
  nodes[s] = -1;
  if (s === 3) interpolateStages(n, 3, method, x, perH, start, coefficients);
  else if (s === 5) interpolateStages(n, 5, method, x, perH, start, coefficients);
  else interpolateStages(n, 7, method, x, perH, start, coefficients);
}

/** Turns the equations' results at the start and at `worstPlace`, in the first two residuals, into the polynomial's defects. */
export function formDefects(stages: Stages): void {
  const { n, s, x } = stages;
  const stride = strideFor(n);
  if (stages.isExplicit !== 0) for (let i = 0; i < 2 * stride; i++) x[i] -= x[VALUES * s * stride + i];
}

/** The first residual becomes the larger in size of the first two, or is not finite if either is not. */
export function mergeDefects(stages: Stages): void {
  const { n, x } = stages;
  const stride = strideFor(n);
  for (let i = 0; i < n; i += WIDTH) {
    const second = magnitude(lanesAt(x, stride + i));
    // `larger` keeps a NaN only in its first argument.
    setLanes(x, i, plus(larger(magnitude(lanesAt(x, i)), second), times(splat(0), second)));
  }
}

/** `formDefects`, a solve of each with the real static-pivot factors, and `mergeDefects`, in one call. */
export function filterDefects(stages: Stages, program: Ints, lu: Doubles): void {
  const { n, s, x } = stages;
  formDefects(stages);
  solveRealTwice(program, lu, s, x, strideFor(n));
  mergeDefects(stages);
}

/** `interpolate`, the model's evaluation at the start and at `worstPlace`, and `filterDefects`, in one call. Returns 0, or `NOT_EVALUATED`. */
export function conclude(
  stages: Stages,
  t: double,
  h: double,
  start: Doubles,
  coefficients: Doubles,
  nodes: Doubles,
  program: Ints,
  lu: Doubles,
): double {
  const { n, s, method, x } = stages;
  const stride = strideFor(n);
  const values = VALUES * s * stride;
  const innerTime = t + method[(ROWS * s + 4) * s] * h;
  interpolate(stages, 1.0 / h, start, coefficients, nodes);
  if (!evaluate(stages, t, start, 0, values, 0)) return NOT_EVALUATED;
  evaluate(stages, innerTime, x, values + 2 * stride, values + stride, stride);
  if (!areFinite(x, 2 * stride)) return NOT_EVALUATED;
  filterDefects(stages, program, lu);
  return 0;
}

/** Calls the model, with y from `y[yAt]` on. Its y′ and its result lie in `x`. False if it cannot be called from here. */
// @inline
function evaluate(stages: Stages, t: double, y: Doubles, yAt: int, slopeAt: int, outAt: int): boolean {
  const { slot, data, x } = stages;
  if (stages.isExplicit !== 0) return callRhs(slot, t, y, yAt, data, x, outAt);
  if (stages.isReduced === 0) return callResidual(slot, t, y, yAt, x, slopeAt, data, x, outAt);
  if (!callResidual(slot, t, y, yAt, x, slopeAt, data, stages.all, 0)) return false;
  assembleResidual(stages.layout, stages.all, y, yAt, x, slopeAt, x, outAt);
  return true;
}

// @inline
function areFinite(x: Doubles, length: int): boolean {
  let zero = splat(0);
  for (let i = 0; i < length; i += WIDTH) zero = plus(zero, times(splat(0), lanesAt(x, i)));
  return sumOfLanes(zero) === 0;
}

// The functions below are expanded for each number of stages, so that their loops over stages unroll.

// @inline
function predictStages(
  n: int,
  s: int,
  method: Doubles,
  x: Doubles,
  coefficients: Doubles,
  nodes: Doubles,
  degree: int,
  ratio: double,
): void {
  const stride = strideFor(n);
  for (let k = 0; k < s; k++) {
    const place = ratio * method[ROWS * s * s + k];
    let term: double = 1;
    // @unroll 7
    for (let j = 0; j < s; j++) {
      term = j < degree ? term * (place - nodes[j]) : 0;
      method[(EXTRAPOLATION * s + k) * s + j] = term;
    }
  }
  for (let i = 0; i < n; i += WIDTH) {
    const z = OFFSETS * s * stride + i;
    // @unroll 7
    for (let j = 0; j < s; j++)
      setLanes(x, z + j * stride, j < degree ? lanesWithin(coefficients, (j + 1) * n + i, n - i) : splat(0));
    multiply(s, stride, method, EXTRAPOLATION, x, z, z, 1, false);
    const start = lanesWithin(coefficients, i, n - i);
    // @unroll 7
    for (let k = 0; k < s; k++) setLanes(x, (VALUES * s + k) * stride + i, plus(start, lanesAt(x, z + k * stride)));
  }
}

// @inline
function transformStages(n: int, s: int, method: Doubles, x: Doubles, isExplicit: int, perH: double): void {
  const stride = strideFor(n);
  for (let i = 0; i < n; i += WIDTH) {
    if (isExplicit !== 0) multiply(s, stride, method, D, x, OFFSETS * s * stride + i, i, perH, true);
    multiply(s, stride, method, INVERSE_T, x, i, i, 1, false);
  }
}

// @inline
function correctStages(n: int, s: int, method: Doubles, x: Doubles, start: Doubles, weights: Doubles): double {
  const stride = strideFor(n);
  let largest = splat(0);
  let sum = splat(0);
  for (let i = 0; i < n; i += WIDTH) {
    multiply(s, stride, method, T, x, i, i, 1, false);
    const y = lanesWithin(start, i, n - i);
    // A NaN in any solution reaches the first stage, since that row of T has no zero, and `larger` then keeps it.
    let size = magnitude(lanesAt(x, i));
    // @unroll 7
    for (let k = 0, at = i; k < s; k++, at += stride) {
      const change = lanesAt(x, at);
      const z = minus(lanesAt(x, OFFSETS * s * stride + at), change);
      setLanes(x, OFFSETS * s * stride + at, z);
      setLanes(x, VALUES * s * stride + at, plus(y, z));
      size = larger(size, magnitude(change));
    }
    size = times(size, lanesWithin(weights, i, n - i));
    largest = larger(largest, size);
    sum = plus(sum, size);
  }
  return sumOfLanes(sum) >= 0 ? largestLane(largest) : NaN;
}

// @inline
function interpolateStages(
  n: int,
  s: int,
  method: Doubles,
  x: Doubles,
  perH: double,
  start: Doubles,
  coefficients: Doubles,
): void {
  const stride = strideFor(n);
  for (let i = 0; i < n; i += WIDTH) {
    const z = OFFSETS * s * stride + i;
    const end = plus(lanesWithin(start, i, n - i), lanesAt(x, z + (s - 1) * stride));
    let startSlope = splat(0);
    let innerSlope = splat(0);
    let innerOffset = splat(0);
    setLanesWithin(coefficients, i, n - i, end);
    // @unroll 7
    for (let level = 0; level < s; level++) {
      // Divided differences of Z, which is 0 at the start. The last of each order is the polynomial's next coefficient.
      let below = level === 0 ? splat(0) : lanesAt(x, z + (level - 1) * stride);
      let difference = below;
      // @unroll 7
      for (let k = level; k < s; k++) {
        const own = lanesAt(x, z + k * stride);
        difference = times(minus(own, below), splatAt(method, (GAPS * s + level) * s + k));
        setLanes(x, z + k * stride, difference);
        below = own;
      }
      setLanesWithin(coefficients, (level + 1) * n + i, n - i, difference);
      startSlope = plus(startSlope, times(difference, splatAt(method, (ROWS * s + 1) * s + level)));
      innerSlope = plus(innerSlope, times(difference, splatAt(method, (ROWS * s + 2) * s + level)));
      innerOffset = plus(innerOffset, times(difference, splatAt(method, (ROWS * s + 3) * s + level)));
    }
    setLanes(x, VALUES * s * stride + i, times(splat(perH), startSlope));
    setLanes(x, (VALUES * s + 1) * stride + i, times(splat(perH), innerSlope));
    setLanes(x, (VALUES * s + 2) * stride + i, plus(end, innerOffset));
  }
}

/** The slopes are D Z / h. */
function differentiate(n: int, s: int, method: Doubles, x: Doubles, perH: double): void {
  const stride = strideFor(n);
  for (let i = 0; i < n; i += WIDTH) {
    const from = OFFSETS * s * stride + i;
    const to = SLOPES * s * stride + i;
    if (s === 3) multiply(3, stride, method, D, x, from, to, perH, false);
    else if (s === 5) multiply(5, stride, method, D, x, from, to, perH, false);
    else multiply(7, stride, method, D, x, from, to, perH, false);
  }
}

/**
 * For one set of lanes, the stages at `to` become a matrix times the stages at `from`, which may be the same. A product
 * with D is scaled by `perH`. If `subtracts`, what stood at `to` is taken off.
 */
// @inline
function multiply(
  s: int,
  stride: int,
  method: Doubles,
  matrix: int,
  x: Doubles,
  from: int,
  to: int,
  perH: double,
  subtracts: boolean,
): void {
  const x0 = lanesAt(x, from);
  const x1 = lanesAt(x, from + stride);
  const x2 = lanesAt(x, from + 2 * stride);
  const x3 = s > 3 ? lanesAt(x, from + 3 * stride) : x0;
  const x4 = s > 3 ? lanesAt(x, from + 4 * stride) : x0;
  const x5 = s > 5 ? lanesAt(x, from + 5 * stride) : x0;
  const x6 = s > 5 ? lanesAt(x, from + 6 * stride) : x0;
  // @unroll 7
  for (let k = 0; k < s; k++) {
    const row = (matrix * s + k) * s;
    let sum = plus(times(splatPast(method, row, 0), x0), times(splatPast(method, row, 1), x1));
    sum = plus(sum, times(splatPast(method, row, 2), x2));
    if (s > 3) sum = plus(sum, plus(times(splatPast(method, row, 3), x3), times(splatPast(method, row, 4), x4)));
    if (s > 5) sum = plus(sum, plus(times(splatPast(method, row, 5), x5), times(splatPast(method, row, 6), x6)));
    if (matrix === D) sum = times(splat(perH), sum);
    setLanes(x, to + k * stride, subtracts ? minus(sum, lanesAt(x, to + k * stride)) : sum);
  }
}

/** The distance between two vectors in `x`. */
export function strideFor(n: int): int {
  return n + (n & 1);
}
