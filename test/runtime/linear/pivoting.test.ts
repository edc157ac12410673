import { expect, test } from "vitest";
import { OptionError } from "../../../runtime/core/errors.js";
import { selectSolver } from "../../../runtime/linear/select.js";
import { bordered, diffusion, randomRows, seeded, system, type Rows } from "./matrices.js";

test.each<[string, string, Rows]>([
  ["dense", "three unknowns", diffusion(3)],
  ["dense", "a matrix that is half full", randomRows(60, 30, seeded(1))],
  ["band", "a line", diffusion(1000)],
  ["band", "four fields on a line", diffusion(250, 1, 4)],
  ["sparse", "a square grid", diffusion(40, 40)],
  ["sparse", "a line with an integral", bordered(diffusion(1000), Math.cos, Math.cos, 1)],
  ["sparse", "a network", randomRows(200, 3, seeded(1))],
])("auto takes the %s solver for %s", (name, _, rows) => {
  expect(selectSolver("auto", { shape: system(rows).shape }).name).toBe(name);
});

test.each(["dense", "band"] as const)("%s is refused where it would take gigabytes", (choice) => {
  const { shape } = system(bordered(diffusion(20_000), Math.cos, Math.cos, 1));
  expect(() => selectSolver(choice, { shape })).toThrow(OptionError);
  expect(() => selectSolver(choice, { shape })).toThrow(/GiB.*"sparse"/);
});
