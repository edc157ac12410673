import { expect, test } from "vitest";
import { newArena } from "../../../runtime/backend/arena.js";
import { vector } from "../../../runtime/core/vectors.js";
import type { KrylovContext } from "../../../runtime/linear/krylov/solver.js";
import { KrylovStatistics } from "../../../runtime/linear/krylov/statistics.js";
import { selectSolver } from "../../../runtime/linear/select.js";
import { bothWays } from "./both-ways.js";
import { diffusion, range, system, Trial } from "./matrices.js";

test.each(["dense", "band", "sparse", "gmres", "gmres-jacobi"] as const)(
  "%s keeps nothing in an arena that is in use only while it works",
  bothWays((linear) => {
    const matrix = system(diffusion(9, 7));
    const { size } = matrix.shape;
    const counts = { steps: 0, rejected: 0, residuals: 0, jacobians: 0, factorizations: 0, remeshings: 0 };
    const grid = { pointOf: Int32Array.from(range(size)), fieldOf: new Int32Array(size), points: size };
    const context: KrylovContext = {
      gridLayout: () => ({ ...grid, colourOf: new Uint8Array(), side: 9 }),
      weigh: (out) => out.fill(1),
      demand: () => ({ accuracy: 1e-10, share: 0 }),
      statistics: new KrylovStatistics(counts, 1),
    };
    const solver = selectSolver(linear, { shape: matrix.shape, krylov: () => context });
    const brief = newArena();
    const trials = brief.owning(() => [new Trial(solver, "real"), new Trial(solver, "complex")]);
    brief.owning(() => trials.forEach((trial) => trial.errors(matrix)));
    brief.free();
    // These take the place of whatever was freed.
    const successors = range(200).map(() => vector(size).fill(7));
    for (const trial of trials) expect(trial.errors(matrix, 2).forward).toBeLessThan(1e-9);
    expect(successors.every((x) => x.every((value) => value === 7))).toBe(true);
  }),
);
