import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FUNCTION_NAMES, isUnary, numericFunction, type FunctionName } from "../../../compiler/ir/functions.js";
import { generatedFiles } from "../../../scripts/generated-files.js";
import { ROOT } from "../../support.js";
import { expectClose, slopeOf, valuesOf } from "../support.js";

test.each(FUNCTION_NAMES as FunctionName[])("the rule for %s matches differences, through the chain rule", (name) => {
  const f = numericFunction(name);
  const points = name === "acosh" ? [1.2, 4] : /^(log|sqrt)/.test(name) ? [0.3, 4] : [-0.7, 0.3, 0.9];
  const texts = points.map((c) => `${name}(${c} * t^2${isUnary(name) ? "" : ", 0.4 / t"})'`);
  const slopes = points.map((c) => slopeOf((t) => f(c * t * t, 0.4 / t), 1));
  expectClose(valuesOf("", ...texts), slopes, 1e-9);
});

test("powers, by base and by exponent, also where the base is zero or negative", () => {
  const texts = ["((2*t)^(3*t))'", "((t-1)^2)'", "((t-1)^zero)'", "(zero^t)'", "((t-3)^three)'", "(t^-0.5)''"];
  const wanted = [8 * (3 * Math.LN2 + 3), 0, 0, 0, 12, 0.75];
  expectClose(valuesOf("param zero = 0, three = 3", ...texts), wanted, 1e-14);
});

test("a product with a zero factor, and its second derivative", () => {
  const product = "product(t - i for i in 1..3)";
  expect(valuesOf("", `${product}'`, `${product}''`, "sum(t^i for i in 1..3)''")).toEqual([2, -6, 8]);
});

test("the branch that is not taken adds no NaN", () => {
  expect(valuesOf("", "(if t > 2 then sqrt(t - 2) else 3 * t)'", "(2 * max(t, log(t - 1)))'")).toEqual([3, 2]);
});

test("the committed rules are those that nerdamer derives", async () => {
  const files = await generatedFiles("rules");
  const path = "compiler/ir/rules.ts";
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(files.get(path));
});
