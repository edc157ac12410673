// The words and numbers that users' scripts test for. More may come, but none of these may go or change.
import { expect, test } from "vitest";
import { CATALOGUE } from "../../compiler/diagnostics/catalogue.js";
import { solve } from "../../runtime/index.js";
import { Exit } from "../../tools/cli/status.js";
import { REASONS } from "../../tools/explain/reasons.js";
import rod from "./contract-1/rod/index.js";

const including = (words: string) => expect.arrayContaining(words.split(/\s+/));
const statsOf = (options: object) => solve(rod, { points: { x: 21 }, ...options }).stats;

test("the codes of diagnostics stay", () => {
  expect(Object.keys(CATALOGUE)).toEqual(
    including(`unreadable data syntax limit unsupported misplaced duplicate unknown-name cycle wrong-kind arguments
      shape not-constant not-finite index-range option outside-domain incomplete boundary convection jump unbalanced
      free-start assignment`),
  );
});

test("the reasons for which a solve fails stay", () => {
  expect(Object.keys(REASONS)).toEqual(
    including(`free-start no-consistent-start unbounded not-finite singular linear step-size stalled storage
      interrupted requirement sensitivity endless-switching`),
  );
});

test("the exit statuses stay", () => {
  expect(Exit).toMatchObject({ ok: 0, model: 1, call: 2, solve: 3, internal: 70 });
});

test.each([
  ["dense", "dense", undefined],
  ["band", "band", undefined],
  ["sparse", "sparse", undefined],
  ["gmres", "gmres", "ilu"],
  ["gmres-jacobi", "gmres", "jacobi"],
  ["gmres-matrix-free", "gmres", "matrix-free"],
])("the linear solver %s is reported as %s", (linear, reported, preconditioner) => {
  const stats = statsOf({ method: "bdf", linear });
  expect([stats.linear, stats.preconditioner]).toEqual([reported, preconditioner]);
});

test.each(["radau", "bdf", "rosenbrock", "theta", "theta-switch", "blend"])("%s is reported by its name", (method) => {
  expect(statsOf({ method }).method).toBe(method);
});

test.each(["dopri5", "adams", "rkc"])("%s is reported by its name, with no linear solver", (method) => {
  expect(statsOf({ method })).toMatchObject({ method, linear: "none" });
});
