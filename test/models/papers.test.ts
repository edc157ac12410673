import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import references from "../../models/papers/references.json" with { type: "json" };
import { expectNear, ROOT, solved } from "../support.js";

type Reference = [time: number, expression: string, value: number, error: number];

/** Each value must be right to this share of the largest of its quantity. */
const SHARES: Record<string, number> = {
  "dew-walsh": 3e-4,
  flame: 7e-4,
  bubble: 1e-4,
  tank: 1e-7,
  pool: 1e-4,
  ignition: 4e-4,
  "rkc-wave": 1.2e-4,
};

const textOf = (path: string) => readFileSync(join(ROOT, "models", path), "utf8");
// The pool's three Qs are one quantity, of which Q3 is a difference.
const quantityOf = (expression: string) => expression.replace(/\(.*/, "").replace(/^Q\d$/, "Q");

test.each(references.problems)("$name agrees with its reference", ({ name, values }) => {
  const all = values as Reference[];
  const print = [...new Set(all.map(([, expression]) => expression))];
  const solution = solved(textOf(`papers/${name}.mol`), { times: all.map(([time]) => time), print });
  expect(solution.warnings).toEqual([]);
  for (const [time, expression, value] of all) {
    const alike = all.filter(([, other]) => quantityOf(other) === quantityOf(expression));
    const size = Math.max(...alike.map(([, , other]) => Math.abs(other)));
    expectNear(solution.at(time)[expression], value, SHARES[name] * size);
  }
});

test("the pool loses exactly what the wind carries", () => {
  const { Q2, Q3 } = solved(textOf("papers/pool.mol"), { times: [] }).final;
  expectNear(Q3, 0, 1e-8 * Number(Q2));
});

test("the medical Akzo Nobel problem as a PDE agrees with the test set's differences", () => {
  const options = { until: 2, times: [], rtol: 1e-5, atol: 1e-7 };
  const field = solved(textOf("examples/medakzo.mol"), options).final.u as number[];
  const listed = solved(textOf("testset/medakzo.mol"), options).final.u as number[];
  for (const [k, value] of listed.entries()) expectNear(field[k + 1], value, 1e-4);
});
