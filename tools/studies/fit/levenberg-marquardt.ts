import type { Fitted } from "./parameters.js";
import { directionsOf, dot, norm, type Columns } from "./spectrum.js";
import type { FitResult } from "./types.js";

/** A step of δ in the parameters changes the residuals to about `residuals - jacobian * δ`. */
export interface Linearisation {
  readonly residuals: readonly number[];
  /** Column by column. */
  readonly jacobian: Columns;
}

/** What the solver's accuracy lets one tell apart. */
export interface Resolution {
  /** The length of a change in the residuals that its errors may account for. */
  readonly noise: number;
  /** A parameter has no effect if doubling it would change the residuals by less than this. */
  readonly effect: number;
  /** A singular value below this, among columns of length 1, counts as 0. */
  readonly singular: number;
}

export interface Minimum<Point> {
  readonly values: readonly number[];
  readonly point: Point;
  readonly status: FitResult["status"];
  readonly iterations: number;
}

/** In standard errors: how near to the minimum is the aim, and how near will do once steps stop paying. */
const NEAR = { aim: 1e-5, enough: 0.05 };
/** No step moves a parameter by more than this many times its size, lest it land where it has no effect any more. */
const LONGEST = 10;
const FIRST_DAMPING = 1e-3;
const MOST_DAMPING = 1e15;

/**
 * Minimises a sum of squares within bounds. The damping is Marquardt's (1963), on Moré's scaling by the longest that
 * each column has been (1978), and is adjusted by Nielsen's rule (1999). Where `evaluate` has no answer, it rises.
 */
export function minimise<Point extends Linearisation>(
  parameters: readonly Fitted[],
  first: Point,
  evaluate: (values: readonly number[]) => Point | undefined,
  resolution: Resolution,
  maxIterations: number,
  onIteration: (iteration: number, sumOfSquares: number) => void,
): Minimum<Point> {
  let [values, point, damping] = [parameters.map(({ start }) => start), first, FIRST_DAMPING];
  const scales = parameters.map(() => 0);
  for (let iterations = 0; ; iterations++) {
    const local = new Neighbourhood(parameters, values, point, resolution);
    const end = (status: FitResult["status"]): Minimum<Point> => ({ values, point, status, iterations });
    onIteration(iterations, local.cost);
    if (local.isWithin(NEAR.aim, 0.1)) return end("ok");
    if (iterations >= maxIterations) return end(local.isWithin(NEAR.enough, 1) ? "ok" : "max-iterations");
    for (const [k, column] of local.columns.entries()) scales[k] = Math.max(scales[k], norm(column));
    for (let growth = 2; ; damping *= growth, growth *= 2) {
      if (damping > MOST_DAMPING) return end(local.isWithin(NEAR.enough, 100) ? "ok" : "stalled");
      const { trial, promised } = local.step(damping, scales);
      const next = promised > 0 ? evaluate(trial) : undefined;
      const gain = next ? (local.cost - dot(next.residuals, next.residuals)) / promised : NaN;
      if (next && gain > 1e-4) {
        damping = Math.max(damping * Math.max(0.1, 1 - (2 * gain - 1) ** 3), Number.EPSILON ** 2);
        [values, point] = [trial, next];
        break;
      }
      // So near to the minimum, it is the solver's own errors that spoil a step.
      if (next && local.isWithin(NEAR.enough / 10, 1)) return end("ok");
    }
  }
}

/** The size by which a parameter's changes are judged. */
export function sizeOf({ start, isLog }: Fitted, value: number): number {
  return isLog ? value : Math.max(Math.abs(value), Math.abs(start));
}

export function hasEffect(
  parameter: Fitted,
  value: number,
  column: readonly number[],
  { effect }: Resolution,
): boolean {
  return norm(column) * (sizeOf(parameter, value) || Infinity) > effect;
}

/** The linear problem around one point, in the variables that are stepped: logarithms where they were asked for. */
class Neighbourhood {
  readonly cost: number;
  readonly columns: Columns;
  /** The parameters that have an effect, and are not pressed against a bound. */
  private readonly free: readonly number[];
  /** By how much the undamped step would change the residuals. */
  private readonly distance: number;

  constructor(
    private readonly parameters: readonly Fitted[],
    private readonly values: readonly number[],
    private readonly point: Linearisation,
    private readonly resolution: Resolution,
  ) {
    const { residuals, jacobian } = point;
    this.cost = dot(residuals, residuals);
    this.columns = jacobian.map((column, k) =>
      parameters[k].isLog ? column.map((slope) => slope * values[k]) : column,
    );
    this.free = [...parameters.keys()].filter((k) => {
      const pressedAt = dot(jacobian[k], residuals) > 0 ? parameters[k].upper : parameters[k].lower;
      return values[k] !== pressedAt && hasEffect(parameters[k], values[k], jacobian[k], resolution);
    });
    const columns = this.free.map((k) => this.columns[k]);
    const seen = directionsOf(columns, columns.map(norm)).filter(({ size }) => size > resolution.singular);
    this.distance = norm(seen.map(({ left }) => dot(left, residuals)));
  }

  /** Whether the minimum is within so many standard errors, or so many times the solver's noise. */
  isWithin(errors: number, noises: number): boolean {
    const scatter = Math.sqrt(this.cost / this.point.residuals.length);
    return this.distance <= Math.max(errors * scatter, noises * this.resolution.noise);
  }

  /** The damped step, and the fall in the cost that it promises. What would pass a limit stops there, and the rest adapt. */
  step(damping: number, scales: readonly number[]): { trial: number[]; promised: number } {
    const { columns, parameters, values } = this;
    const trial = [...values];
    let [moving, rest] = [this.free, this.point.residuals];
    const move = (k: number, value: number): void => {
      const change = parameters[k].isLog ? Math.log(value / values[k]) : value - values[k];
      rest = rest.map((residual, row) => residual - columns[k][row] * change);
      trial[k] = value;
    };
    while (moving.length > 0) {
      const directions = directionsOf(
        moving.map((k) => columns[k]),
        moving.map((k) => scales[k]),
      );
      const shares = directions.map(({ size, left }) => (size * dot(left, rest)) / (size * size + damping));
      const moves = moving.map((k, at) => {
        const change =
          dot(
            directions.map(({ right }) => right[at]),
            shares,
          ) / scales[k];
        const wanted = parameters[k].isLog ? values[k] * Math.exp(change) : values[k] + change;
        return { k, wanted, allowed: this.limited(k, wanted) };
      });
      const stopped = moves.filter(({ wanted, allowed }) => wanted !== allowed);
      const settled = stopped.length > 0 ? stopped : moves;
      for (const { k, allowed } of settled) move(k, allowed);
      moving = moving.filter((k) => !settled.some((done) => done.k === k));
    }
    return { trial, promised: this.cost - dot(rest, rest) };
  }

  private limited(k: number, wanted: number): number {
    const [parameter, value] = [this.parameters[k], this.values[k]];
    const reach = LONGEST * (sizeOf(parameter, value) || Infinity);
    const [low, high] = parameter.isLog ? [value / LONGEST, reach] : [value - reach, value + reach];
    return Math.min(Math.max(wanted, low, parameter.lower), high, parameter.upper);
  }
}
