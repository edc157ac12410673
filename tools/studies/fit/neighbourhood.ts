import type { Fitted } from "./parameters.js";
import { directionsOf, dot, norm, type Columns } from "./spectrum.js";

/** No step moves a parameter by more than this many times its size, or it might land where it has no effect. */
const LONGEST = 10;
/** Many models fail if a constant changes sign, so one may do so only after shrinking to this fraction of its start. */
const NEAR_ZERO = 0.02;

/** A step of δ in the parameters changes the residuals to about `residuals - jacobian * δ`. */
export interface Linearisation {
  readonly residuals: readonly number[];
  /** Column by column. */
  readonly jacobian: Columns;
}

/** The smallest differences that the solver's accuracy can resolve. */
export interface Resolution {
  /** The length of a change in the residuals that its errors may account for. */
  readonly noise: number;
  /** A parameter has no effect if doubling it would change the residuals by less than this. */
  readonly effect: number;
  /** A singular value below this, among columns of length 1, counts as 0. */
  readonly singular: number;
}

export interface Step {
  readonly values: readonly number[];
  /** The change in each variable that is stepped, times its scale. */
  readonly changes: readonly number[];
  /** The residuals that the linear problem expects after it. */
  readonly rest: readonly number[];
}

/** The size by which a parameter's changes are judged. */
function sizeOf({ start, isLog }: Fitted, value: number): number {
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
export class Neighbourhood {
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

  /** Whether the model misses the data, yet no parameter moves it. */
  get isPlateau(): boolean {
    const { parameters, values, point, resolution } = this;
    const moves = point.jacobian.some((column, k) => hasEffect(parameters[k], values[k], column, resolution));
    return !moves && Math.sqrt(this.cost) > resolution.noise;
  }

  /** Whether the minimum is within `errors` standard errors, or within `noises` times the solver's noise. */
  isWithin(errors: number, noises: number): boolean {
    const scatter = Math.sqrt(this.cost / this.point.residuals.length);
    return this.distance <= Math.max(errors * scatter, noises * this.resolution.noise);
  }

  /**
   * The damped step, with the curvature term `bend`. A variable that would pass a limit stops there, and the rest
   * adapt.
   */
  step(damping: number, scales: readonly number[], bend: readonly number[] = []): Step {
    const { columns, parameters, values } = this;
    const [trial, changes] = [[...values], values.map(() => 0)];
    let moving = this.free;
    let rest = this.point.residuals.map((residual, row) => residual + (bend[row] ?? 0));
    const move = (k: number, value: number): void => {
      const change = parameters[k].isLog ? Math.log(value / values[k]) : value - values[k];
      rest = rest.map((residual, row) => residual - columns[k][row] * change);
      [trial[k], changes[k]] = [value, change * scales[k]];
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
    return { values: trial, changes, rest };
  }

  private limited(k: number, wanted: number): number {
    const [parameter, value] = [this.parameters[k], this.values[k]];
    const reach = LONGEST * (sizeOf(parameter, value) || Infinity);
    const keepsSign = parameter.isLog || (parameter.start !== 0 && value / parameter.start > NEAR_ZERO);
    const low = keepsSign && value > 0 ? value / LONGEST : value - reach;
    const high = keepsSign && value < 0 ? value / LONGEST : parameter.isLog ? reach : value + reach;
    return Math.min(Math.max(wanted, low, parameter.lower), high, parameter.upper);
  }
}
