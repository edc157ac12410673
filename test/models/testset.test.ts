import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { atolFor, mescd, PROBLEMS, trustedDigits } from "../../bench/references.js";
import { solve } from "../../runtime/index.js";
import { build, link } from "../../tools/library/build.js";
import { ROOT } from "../support.js";

const FOLDER = join(ROOT, "models/testset");

test("every model has a reference", () => {
  const models = readdirSync(FOLDER).filter((file) => file.endsWith(".mol") && file !== "mosfet.mol");
  expect(PROBLEMS.map(({ name }) => `${name}.mol`).sort()).toEqual(models.sort());
});

test.each(PROBLEMS)("$name has the digits of the median published solver", { timeout: 120_000 }, (problem) => {
  const { name, columns, endTime, published } = problem;
  const [{ rtol, medianMescd }] = published.toSorted((a, b) => b.rtol - a.rtol);
  const { modules, diagnostics } = build(join(FOLDER, `${name}.mol`), { set: [], print: [...columns] });
  if (!modules) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  const { final } = solve(link(modules), { rtol, atol: atolFor(problem, rtol), times: [endTime] });
  const values = columns.map((column) => Number(final[column]));
  expect(mescd(problem, rtol, values)).toBeGreaterThanOrEqual(Math.min(medianMescd, trustedDigits(problem, rtol)));
});
