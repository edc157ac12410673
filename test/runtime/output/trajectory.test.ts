import { beforeEach, expect, test } from "vitest";
import { LIMITS } from "../../../common/limits.js";
import { failureOf, solved } from "../../support.js";

// The real limit takes 4 GB to reach.
beforeEach(() => {
  const { storedValues } = LIMITS;
  Object.assign(LIMITS, { storedValues: 50_000 });
  return () => void Object.assign(LIMITS, { storedValues });
});

test.each([
  ["steps", "y' = cos(t)\nsolver { maxStep = 0.1 }"],
  ["events", "y' = 1\nwhen y > 2: y := 0"],
])("too many %s to keep end the solve, and the mend works", (_, equations) => {
  const text = `var y = 0\n${equations}\ntime 0 .. 1001`;
  const { reason, message, solution, t } = failureOf(text);
  expect([reason, message]).toEqual(["storage", expect.stringContaining("Pass `times`")]);
  expect(solution.at(t / 2).y).toBeCloseTo(solved(text, { times: [t / 2] }).at(t / 2).y as number, 6);
});
