import { listed, rounded } from "../../common/words.js";
import { Failure, located, quoted } from "../core/failure.js";
import type { Integrator } from "../integrators/integrator.js";
import { echelon, NO_PIVOT } from "../linear/echelon.js";
import { Layout } from "../core/layout.js";
import { allFinite, vector, worstComponent } from "../core/vectors.js";
import type { Setup } from "./setup.js";

const LARGEST_ANALYSED = 3000;

/** Says why no step can be made from the setup's point, in the modeller's terms. `h` is the step that failed. */
export function diagnose(setup: Setup, integrator: Integrator, h: number): Failure {
  const {
    instance,
    point: { y },
    context,
  } = setup;
  const cause =
    unbounded(setup, h) ||
    (integrator.fault === "not-finite" && notFinite(setup, h)) ||
    (integrator.fault === "singular" && singular(setup, h));
  if (cause) return cause;
  const i = worstComponent(integrator.errorVector, context.tolerance.weights);
  const name = instance.nameOf(i);
  const what =
    integrator.fault === "error"
      ? `\`${name}\` changes too abruptly for any step to meet the tolerance`
      : `The equations cannot be solved for \`${name}\`, however short the step`;
  const message = `${what}; its value is ${rounded(y[i])}. The solution may end here, or the tolerance be tighter than rounding allows.`;
  return new Failure("step-size", message, [name], instance.unknowns.runAt(i).item);
}

/** The unknown that has reached a pole, where it grows by its own size in next to no time, or the largest double. */
export function unbounded({ instance, point: { t, y, yp }, context }: Setup, h: number): Failure | undefined {
  const { scale } = context.system;
  const elapsed = Math.abs(t - instance.startTime);
  const isOwn = instance.unknowns.spread(({ auxiliary }) => Number(!auxiliary));
  const growth = y.map((value, i) => {
    if (!isOwn[i] || !(Math.abs(value) > 1e3 * scale[i])) return 0;
    return Math.abs(value) > 1e290 ? Infinity : ((yp[i] * Math.sign(h)) / value) * elapsed || 0;
  });
  const i = growth.indexOf(growth.reduce((a, b) => Math.max(a, b), 0));
  if (!(growth[i] > 1e6)) return undefined;
  const name = instance.nameOf(i);
  const message = `\`${name}\` grows without bound: it has reached ${rounded(y[i], 3)}. Check the signs in its equation, or end the interval sooner.`;
  return new Failure("unbounded", message, [name], instance.unknowns.runAt(i).item);
}

/** The first equation that is NaN or infinite at the point, or a little way on. */
export function notFinite({ instance, point, context: { system, tolerance } }: Setup, h: number): Failure | undefined {
  const { t, y, yp } = point;
  const residual = vector(y.length);
  const rates = system.rhs ? vector(y.length) : yp;
  for (const reach of [0, 1, 1e2, 1e4, 1e6, 1e8]) {
    const moved = y.map(
      (value, i) =>
        value +
        (reach * h * yp[i] || 0) +
        (reach > 1 ? Math.sign(h * yp[i] || 0) * Math.min(1 / tolerance.weights[i], 1e-6) : 0),
    );
    system.residual(t + reach * h, moved, rates, residual);
    if (allFinite(residual)) continue;
    const row = residual.findIndex((value) => !Number.isFinite(value));
    const { rowStart, columns } = system.shape.pattern;
    const involved = [
      ...new Set([...(system.rhs ? [row] : []), ...columns.subarray(rowStart[row], rowStart[row + 1]).slice(0, 20)]),
    ];
    const values = involved.map((i) => `${instance.nameOf(i)} = ${rounded(y[i])}`);
    const place = new Layout(instance.model.equations.rows, instance.points).runAt(row).item;
    const subject = `The equation ${system.rhs ? `for \`${instance.nameOf(row)}\` ` : ""}at ${located(place)}`;
    const message = `${subject} gives ${Math.abs(residual[row])} ${reach === 0 ? "at" : "just beyond"} ${listed(quoted(values))}. Look for a division by zero, or a root or logarithm of a negative number.`;
    return new Failure(
      "not-finite",
      message,
      involved.map((i) => instance.nameOf(i)),
      place,
    );
  }
  return undefined;
}

/** The unknowns that the linearised equations leave undecided. */
function singular({ instance, point: { t, y, yp }, context: { system } }: Setup, h: number): Failure {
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
  const decided = new Set(
    echelon(
      rows,
      () => 0,
      (column) => scale[column],
    ).filter((column) => column !== NO_PIVOT),
  );
  const free = rows.flatMap((_, i) => (decided.has(i) ? [] : [i]));
  const names = free.map((i) => instance.nameOf(i));
  const message = `The equations are singular here${names.length > 0 ? `: they no longer decide ${listed(quoted(names))}` : ""}. Look for a coefficient that has become zero, or two equations that say the same.`;
  return new Failure("singular", message, names, free.length > 0 ? instance.unknowns.runAt(free[0]).item : undefined);
}
