import { listed, rounded } from "../../common/words.js";
import { Failure, located, MOST_NAMED_IN_ROW, NOT_FINITE_HINT, quoted } from "../core/failure.js";
import type { Integrator } from "../integrators/integrator.js";
import { echelon } from "../linear/echelon.js";
import { allFinite, vector, worstComponent } from "../core/vectors.js";
import type { BoundModel } from "../system/bound-model.js";

/** With more unknowns, the elimination that finds the undecided ones would take too long. */
const LARGEST_ANALYSED = 3000;
/** At a pole, |y| is over `size` times its scale, and y′ / y times the time gone by is over `growth`. */
const POLE = { size: 1e3, growth: 1e6 };
/** Arithmetic on larger values soon overflows. */
const NEAR_OVERFLOW = 1e290;
/** A value that is not finite is looked for this many failed steps along the tangent. */
const DISTANCES = [0, 1, 1e2, 1e4, 1e6, 1e8];
/** Beyond one step, each unknown also moves by its tolerance, up to this: so short a step may not change it. */
const LARGEST_PUSH = 1e-6;

/** Says why no step can be made from the model's point, in the modeller's terms. `h` is the step that failed. */
export function diagnose(bound: BoundModel, integrator: Integrator, h: number): Failure {
  const { instance, point, context } = bound;
  const cause =
    unbounded(bound, h) ||
    (integrator.fault === "not-finite" && notFinite(bound, h)) ||
    (integrator.fault === "singular" && singular(bound, h));
  if (cause) return cause;
  const i = worstComponent(integrator.errorVector, context.tolerance.weights);
  return instance.failureOf(i, "step-size", (name) => {
    const what =
      integrator.fault === "error"
        ? `${name} changes too abruptly for any step to meet the tolerance`
        : `The equations cannot be solved for ${name}, however short the step`;
    return `${what}; its value is ${rounded(point.y[i])}. The solution may end here, or the tolerance be tighter than rounding allows.`;
  });
}

/** The unknown that has reached a pole, where it grows by its own size in next to no time, or the largest double. */
export function unbounded({ instance, point: { t, y, yp }, context }: BoundModel, h: number): Failure | undefined {
  const { scale } = context.system;
  const elapsed = Math.abs(t - instance.startTime);
  const isOwn = instance.unknowns.spread(({ auxiliary }) => Number(!auxiliary));
  const growth = y.map((value, i) => {
    if (!isOwn[i] || !(Math.abs(value) > POLE.size * scale[i])) return 0;
    return Math.abs(value) > NEAR_OVERFLOW ? Infinity : ((yp[i] * Math.sign(h)) / value) * elapsed || 0;
  });
  const i = growth.indexOf(growth.reduce((a, b) => Math.max(a, b), 0));
  if (!(growth[i] > POLE.growth)) return undefined;
  const hint = "Check the signs in its equation, or end the interval sooner.";
  const message = (name: string): string => `${name} grows without bound: it has reached ${rounded(y[i], 3)}. ${hint}`;
  return instance.failureOf(i, "unbounded", message);
}

/** The first equation that is NaN or infinite at the point, or a little way on. */
export function notFinite({ instance, equations, point, context }: BoundModel, h: number): Failure | undefined {
  const { system, tolerance } = context;
  const { t, y, yp } = point;
  const residual = vector(y.length);
  const rates = system.rhs ? vector(y.length) : yp;
  for (const distance of DISTANCES) {
    const push = (i: number): number => (distance > 1 ? Math.min(1 / tolerance.weights[i], LARGEST_PUSH) : 0);
    const moved = y.map((value, i) => value + (distance * h * yp[i] || 0) + Math.sign(h * yp[i] || 0) * push(i));
    system.residual(t + distance * h, moved, rates, residual);
    if (allFinite(residual)) continue;
    const row = residual.findIndex((value) => !Number.isFinite(value));
    const { rowStart, columns } = system.shape.pattern;
    const inRow = columns.subarray(rowStart[row], rowStart[row + 1]).slice(0, MOST_NAMED_IN_ROW);
    const involved = [...new Set(system.rhs ? [row, ...inRow] : inRow)];
    const names = involved.map((i) => instance.nameOf(i));
    const values = involved.map((i, k) => `${names[k]} = ${rounded(y[i])}`);
    const place = equations.rows.runAt(row).item;
    const subject = `The equation ${system.rhs ? `for \`${instance.nameOf(row)}\` ` : ""}at ${located(place)}`;
    const message = `${subject} gives ${Math.abs(residual[row])} ${distance === 0 ? "at" : "just beyond"} ${listed(quoted(values))}. ${NOT_FINITE_HINT}`;
    return new Failure("not-finite", message, names, place);
  }
  return undefined;
}

/** The unknowns that the linearised equations leave undecided. */
function singular({ instance, point: { t, y, yp }, context: { system } }: BoundModel, h: number): Failure {
  const { pattern, inMass, size, scale } = system.shape;
  const [dFdy, dFdyp] = [vector(inMass.length), vector(inMass.length)];
  system.jacobian(t, y, yp, dFdy);
  system.mass(t, y, yp, dFdyp);
  const rows = Array.from({ length: size <= LARGEST_ANALYSED ? size : 0 }, (_, row) => {
    const entries = new Map<number, number>();
    for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
      if (dFdy[k] !== 0 || dFdyp[k] !== 0) entries.set(pattern.columns[k], dFdy[k] + dFdyp[k] / h);
    return entries;
  });
  const scaleOf = (column: number): number => scale[column];
  const decided = new Set(echelon(rows, () => 0, scaleOf));
  const free = rows.flatMap((_, i) => (decided.has(i) ? [] : [i]));
  const names = free.map((i) => instance.nameOf(i));
  const message = `The equations are singular here${names.length > 0 ? `: they no longer decide ${listed(quoted(names))}` : ""}. Look for a coefficient that has become zero, or two equations that say the same.`;
  return new Failure("singular", message, names, free.length > 0 ? instance.unknowns.runAt(free[0]).item : undefined);
}
