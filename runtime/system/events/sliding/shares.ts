import { ABOVE, BELOW, ON } from "./surfaces.js";

/** A pivot that has shrunk to this share belongs to a surface that the others already keep the solution on. */
const REDUNDANT = 1e-10;
/** Rounds of pivoting for each surface, after which none that has been left is taken up again. */
const ROUNDS = 10;

/**
 * How fast the solution crosses each of some surfaces, as a linear function of the share that the side above each
 * has in the equations: `offsets[i] + sum of effects[j][i] * shares[j]`.
 */
export interface Speeds {
  readonly offsets: readonly number[];
  readonly effects: readonly (readonly number[])[];
}

export function speedAt({ offsets, effects }: Speeds, shares: readonly number[], i: number): number {
  return effects.reduce((sum, effect, j) => sum + effect[i] * shares[j], offsets[i]);
}

/**
 * The shares at which the speeds are zero. Those with a side in `sides` are 0 or 1, and a redundant one is `spare`.
 * Where surfaces attract, the diagonal is strong, so the elimination needs no pivoting.
 */
export function balance({ offsets, effects }: Speeds, spare: number, sides?: readonly number[]): number[] {
  const count = offsets.length;
  const rows = offsets.map((offset, i) => [...effects.map((effect) => effect[i]), -offset]);
  for (const [j, own] of rows.entries()) {
    const side = sides?.[j] ?? ON;
    if (side !== ON || Math.abs(own[j]) <= REDUNDANT * Math.abs(effects[j][j])) {
      own.fill(0);
      [own[j], own[count]] = [1, side === ON ? spare : side];
    }
    for (const row of rows) {
      const factor = row[j] / own[j];
      if (row !== own && factor !== 0) for (let k = j; k <= count; k++) row[k] -= factor * own[k];
    }
  }
  return rows.map((row, j) => row[count] / row[j]);
}

/**
 * Decides for each surface whether the solution stays on it or leaves to one side, by Murty's least-index pivoting for
 * this complementarity problem. A surface that does not attract is left to its side in `fallbacks`.
 */
export function chooseSides(speeds: Speeds, fallbacks: readonly number[]): number[] {
  const attracts = speeds.effects.map((effect, j) => effect[j] < 0);
  const sides = fallbacks.map((side, j) => (attracts[j] ? ON : side));
  for (let round = 0; ; round++) {
    const shares = balance(speeds, 0.5, sides);
    const isWrong = (side: number, i: number): boolean => {
      if (side === ON) return !(shares[i] > 0 && shares[i] < 1);
      const speed = speedAt(speeds, shares, i);
      return attracts[i] && round < ROUNDS * sides.length && (side === ABOVE ? speed < 0 : speed > 0);
    };
    const wrong = sides.findIndex(isWrong);
    if (wrong < 0) return sides;
    sides[wrong] =
      sides[wrong] !== ON ? ON : shares[wrong] >= 1 ? ABOVE : shares[wrong] <= 0 ? BELOW : fallbacks[wrong];
  }
}
