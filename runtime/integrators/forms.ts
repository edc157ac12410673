import { inOrdinaryMemory } from "../core/allocation.js";
import { lasting } from "../core/vectors.js";
import type { System } from "../nonlinear/system.js";
import { Block, partition } from "./blocks.js";

/**
 * The forms of equations that methods need, each a special case of the next.
 *
 * - `explicit`: they give y′ = f(t, y), perhaps through a constant regular mass matrix and auxiliary unknowns.
 * - `constant-mass`: M y′ = f(t, y), where M may be singular.
 * - `implicit`: any F(t, y, y′) = 0 of index at most one.
 */
export type Form = "explicit" | "constant-mass" | "implicit";

const NEEDS_DERIVATIVES = "it is explicit, so the equations must give the derivative of every unknown";
const CONSTRAINED = `${NEEDS_DERIVATIVES}, but these hold a constraint, or give only a sum of derivatives`;
const NEEDS_CONSTANTS = "it needs each derivative to stand alone or be multiplied by a constant";

/** Why a system does not have a form, as a clause about the method that needs it; undefined if it does. */
export function objectionToForm(form: Form, system: System): string | undefined {
  if (form === "implicit" || system.rhs) return undefined;
  if (system.constantMass) return form === "explicit" ? missingDerivative(system) : undefined;
  return `${NEEDS_CONSTANTS}, and here one is inside a function or has a factor that changes`;
}

function missingDerivative(system: System): string | undefined {
  const { size, shape, labels } = system;
  if (system.isReduced) return CONSTRAINED;
  const { columns } = shape.pattern;
  const [zeros, mass] = [lasting(size), lasting(columns.length)];
  system.mass(0, zeros, zeros, mass);
  const hasDerivative = new Uint8Array(size);
  for (let k = 0; k < columns.length; k++) if (mass[k] !== 0) hasDerivative[columns[k]] = 1;
  const algebraic = hasDerivative.findIndex((has, i) => !has && !labels?.isAuxiliary(i));
  if (algebraic >= 0)
    return `${NEEDS_DERIVATIVES}, but ${labels ? `\`${labels.nameOf(algebraic)}\`` : "one"} is algebraic`;
  const { rows, unknowns } = partition(system).differential;
  // The question may be asked many times in a solve, so its scratch is left to the garbage collector.
  return inOrdinaryMemory(() => {
    const block = rows.length === unknowns.length ? new Block(shape, rows, unknowns, true) : undefined;
    return block?.factor(mass) && block.isWellConditioned() ? undefined : CONSTRAINED;
  });
}
