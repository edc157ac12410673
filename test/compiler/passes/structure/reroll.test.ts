import { describe, expect, test } from "vitest";
import { equationsOf, solve } from "../../../../runtime/index.js";
import { build, link, script } from "../../../../tools/library/build.js";
import { load } from "../../../../tools/library/index.js";
import { seeded } from "../../../runtime/backend/support.js";
import { compiled, expectNear, failureOf, TIGHT } from "../../../support.js";
import { expectSameInWebAssembly } from "../../codegen/twins.js";
import { slopeOf } from "../../support.js";

const N = 500;
const each = (line: (k: number) => string, count = N) => Array.from({ length: count }, (_, k) => line(k)).join("\n");
const codeOf = (text: string) => script(build("m.mol", { set: [], print: [] }, text).modules);

/** Sums of terms of a few shapes, some shared between equations, with the same in JavaScript as the reference. */
function randomSystem(seed: number, isImplicit: boolean) {
  const random = seeded(seed * 7919);
  const pick = (count: number) => Math.floor(random() * count);
  const [y, number] = [() => `y${pick(N)}`, () => (0.1 + random()).toFixed(3)];
  const shapes = [
    () => `${number()} * ${y()} * ${y()}`,
    () => `p${pick(20)} * ${y()} / (${number()} + ${y()}**2)`,
    () => `sin(${number()} * t + ${y()})`,
    () => `max(${y()}, ${number()}) * total`,
    () => ((own) => `${own} * ${own}`)(y()),
    y,
    number,
    () => (pick(20) ? y() : `exp(-${y()})**${1 + pick(30)}`),
  ];
  const terms = Array.from({ length: 3 * N }, () => shapes[pick(shapes.length)]());
  const sums = Array.from({ length: N }, () =>
    each(
      () => `${pick(2) ? "+" : "-"} ${pick(4) ? "" : `${2 + pick(2)} * `}(${terms[pick(terms.length)]})`,
      1 + pick(9),
    ).replaceAll("\n", " "),
  );
  const total = each((k) => `y${k}`, 40).replaceAll("\n", " + ");
  const left = (k: number, prime: string) => (isImplicit ? `(1 + y${k}**2) * y${k}${prime}` : `y${k}${prime}`);
  // The last digit keeps the start values off the kinks of `max`.
  const text = `${each((k) => `param p${k} = ${1 + k / 10}`, 20)}\n${each((k) => `var y${k} = ${number()}5`)}
    let total = ${total}\n${each((k) => `${left(k, "'")} = 0 ${sums[k]}`)}\ntime 0.3 .. 1`;
  const reference = new Function(
    "t",
    "y",
    "yp",
    `const { sin, max, exp } = Math;\n${each((k) => `const p${k} = ${1 + k / 10};`, 20)}
    ${each((k) => `const y${k} = y[${k}], y${k}_ = yp[${k}];`)}\nconst total = ${total};
    return [${sums.map((sum, k) => `${left(k, "_")} - (0 ${sum})`)}];`,
  ) as (t: number, y: Float64Array, yp: Float64Array) => number[];
  return { text, reference, random };
}

describe.each([
  [1, false],
  [2, false],
  [3, true],
  [4, true],
])("random written-out equations (seed %i, implicit: %s)", (seed, isImplicit) => {
  const { text, reference, random } = randomSystem(seed, isImplicit);

  test("become loops with the same residual, Jacobians and derivative by time", () => {
    const { modules } = build("m.mol", { set: [], print: [] }, text);
    expect(script(modules)).toContain("termsWork");
    const model = link(modules);
    const equations = equationsOf(model);
    const { y0: y, pattern } = equations;
    const [yp, dy, dyp] = [0, 1, 2].map(() => Float64Array.from(y, random));
    const [out, dFdy, dFdyp] = [N, pattern.columns.length, pattern.columns.length].map((n) => new Float64Array(n));
    equations.residual(0.5, y, yp, out);
    reference(0.5, y, yp).forEach((value, row) => expectNear(out[row], value, 1e-12 * (1 + Math.abs(value))));

    equations.jacobians(0.5, y, yp, dFdy, dFdyp);
    const moved = new Map<number, number[]>();
    const along = (s: number) =>
      reference(
        0.5,
        y.map((own, i) => own + s * dy[i]),
        yp.map((own, i) => own + s * dyp[i]),
      );
    for (let row = 0; row < N; row++) {
      let product = 0;
      for (let k = pattern.rowStart[row]; k < pattern.rowStart[row + 1]; k++)
        product += dFdy[k] * dy[pattern.columns[k]] + dFdyp[k] * dyp[pattern.columns[k]];
      const slope = slopeOf((s) => (moved.get(s) ?? moved.set(s, along(s)).get(s))[row], 0, 1e-7);
      expectNear(product, slope, 1e-5 * (1 + Math.abs(slope)));
    }
    expectSameInWebAssembly(model, seed);
  });
});

const chain = (
  count: number,
  rate = (k: number) => `${1 + (k % 3)}`,
) => `${each((k) => `var c${k} = ${k === 0 ? 1 : 0}`, count)}
  ${each((k) => `c${k}' = ${k > 0 ? `${rate(k - 1)} * c${k - 1}` : "0"} - ${rate(k)} * c${k}`, count)}`;

test("the functions are as long for 4,000 equations as for 2,000", () => {
  const functionsOf = (count: number) =>
    codeOf(`param k = 1\n${chain(count, () => "k")}\ntime 0 .. 1`)
      .replace(/^(const \w+(Table|_name\d) =|binary:|tables:|return ).*/gm, "")
      .replace(/\d+/g, "N");
  expect(functionsOf(4000)).toEqual(functionsOf(2000));
});

describe("a written-out chain of first-order reactions", () => {
  const text = `param k = 2\n${chain(1500, () => "k")}\ntime 0 .. 1`;
  const poisson = (mean: number) => (Math.exp(-mean) * mean ** 3) / 6;

  test.each(["auto", "radau", "bdf", "rosenbrock", "rkc"] as const)(
    "follows Poisson's distribution by %s",
    (method) => {
      const model = compiled(text);
      expect([model.constantJacobian, model.timePartial]).toEqual([true, undefined]);
      expectNear(solve(model, { method, rtol: 1e-8, params: { k: 3 } }).final.c3, poisson(3), 2e-6);
    },
  );

  test("has sensitivities", async () => {
    const { final } = solve(await load("m.mol", { source: text, sensitivity: ["k"] }), TIGHT);
    expectNear(final["d(c3)/d(k)"], slopeOf(poisson, 2), 1e-8);
  });

  test("may be driven by time, and stand beside loops, constraints and events", () => {
    const driven = `${each((k) => `var c${k} = 0\nc${k}' = cos(${1 + k / 1000} * t) * on - 0 * c${k}`, 1500)}
      discrete on = 1\nvar u[1..2000] = 1, x = 0, f\nfor i in 1..2000: u[i]' = -u[i]\nx' = f\nx = c7^2
      when c0 > 0.5: on := 0\ntime 0 .. 1`;
    expect(codeOf(driven)).toContain("termsByTimeWork");
    const { final } = solve(compiled(driven), { rtol: 1e-9 });
    expectNear(final.c1000, Math.sin(Math.PI / 3) / 2, 1e-7);
    expectNear(final.x, (Math.sin((1.007 * Math.PI) / 6) / 1.007) ** 2, 1e-7);
  });

  test("names the line of an equation that fails", () => {
    const lines = each(
      (k) => `var c${k} = 1, z${k}\nc${k}' = -z${k}\nz${k}^3 = sqrt(c${k} - ${k === 700 ? 2 : 0.001 * (k % 9)})`,
      800,
    );
    expect(failureOf(`${lines}\ntime 0 .. 1`).message).toContain(`model.mol:${3 * 700 + 3}`);
  });
});
