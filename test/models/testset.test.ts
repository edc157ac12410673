import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { atolFor, mescd, PROBLEMS, trustedDigits } from "../../bench/references.js";
import { solve, type Model } from "../../runtime/index.js";
import { build, link } from "../../tools/library/build.js";
import { ROOT } from "../support.js";

const FOLDER = join(ROOT, "models/testset");

test("every model has a reference", () => {
  const models = readdirSync(FOLDER).filter((file) => file.endsWith(".mol") && file !== "mosfet.mol");
  expect(PROBLEMS.map(({ name }) => `${name}.mol`).sort()).toEqual(models.sort());
});

describe.each(PROBLEMS)("$name", (problem) => {
  const { name, columns, endTime, published } = problem;
  let model: Model;
  beforeAll(() => {
    const { modules, diagnostics } = build(join(FOLDER, `${name}.mol`), { set: [], print: [...columns] });
    if (!modules) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
    model = link(modules);
  });

  test.each(published)("has the digits of the median published solver at rtol $rtol", ({ rtol, medianMescd }) => {
    const { final } = solve(model, { rtol, atol: atolFor(problem, rtol), times: [endTime] });
    const values = columns.map((column) => Number(final[column]));
    expect(mescd(problem, rtol, values)).toBeGreaterThanOrEqual(Math.min(medianMescd, trustedDigits(problem, rtol)));
  });
});
