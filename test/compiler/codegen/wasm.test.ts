import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { Instance } from "../../../runtime/system/instance.js";
import { load, solve } from "../../../tools/library/index.js";
import { compiled, expectNear, ROOT, solved, TIGHT } from "../../support.js";
import { BALLAST, randomModel } from "../random-models.js";
import { csvOf, modelWith } from "../tables/support.js";
import { expectSameInWebAssembly } from "./twins.js";

const SHIPPED = ["examples", "papers", "testset"].flatMap((folder) =>
  readdirSync(join(ROOT, "models", folder))
    // The first is a library of functions, and the others are large grids, which have tests of their own.
    .filter((name) => name.endsWith(".mol") && !/^(mosfet|rkc-.*3d|combustion|spots)/.test(name))
    .map((name) => `${folder}/${name}`),
);

describe("WebAssembly gives the bits that TypeScript gives", () => {
  test.each(SHIPPED)("on %s", async (name) => expectSameInWebAssembly(await load(join(ROOT, "models", name)), 1));

  test.each([false, true])("on random models (loops kept: %s)", (keepsLoops) => {
    for (let seed = 1; seed <= 60; seed++) {
      const text = randomModel(seed).text + (keepsLoops ? BALLAST : "");
      expectSameInWebAssembly(compiled(text), seed, text);
    }
  });

  test("on every built-in, over all magnitudes", () => {
    const unary = `exp log log10 log2 expm1 log1p sqrt cbrt abs sign floor ceil sin cos tan asin acos atan sinh cosh
      tanh asinh acosh atanh erf erfc steps lines cubic cycle`.split(/\s+/);
    const calls = [
      ...unary.map((name) => `${name}(y[i])`),
      ...["min", "max", "mod", "hypot", "atan2"].map((name) => `${name}(y[i], y[mod(7 * i, N) + 1])`),
      "y[i]^y[N + 1 - i]",
    ];
    const rows = csvOf([-2, 0, 0.5, 4], [1, 3, -1, 1]);
    for (const call of calls) {
      const text = `const N = 400
        table steps from "d.csv" { interpolation = step }; table lines from "d.csv"
        table cubic from "d.csv" { interpolation = cubic }; table cycle from "d.csv" { outside = periodic }
        var y[i in 1..N] = (-1)^i * (if i < 200 then i / 40 else 10^(i - 300)) * (if i > 390 then 1e200 else 1)
        for i in 1..N: y[i]' = ${call}
        time 0 .. 1`;
      expectSameInWebAssembly(modelWith(rows, text), 2, text);
    }
  });

  test("with sensitivities through events", async () => {
    const source = `param g = 9.8, e = 0.8\nvar h = 1\nh'' = -g\ninitial: h' = 0\nwhen h < 0: h' := -e * h'\ntime 0 .. 1`;
    expectSameInWebAssembly(await load("ball.mol", { source, sensitivity: ["g", "e"] }), 3);
  });
});

test("whole numbers beyond 32 and 64 bits keep their values", () => {
  const text = `const N = 3000\nvar y[1..N] = 0\nfor i in 1..N: y[i]' = i^6 + (if 1000000 * i > 5 then i * i * i else 0)\ntime 0 .. 1`;
  for (const method of ["dopri5", "rkc", "bdf"] as const)
    expectNear(solved(text, { method, print: ["y[N]"] }).final["y[N]"] / (3000 ** 6 + 3000 ** 3), 1, 1e-13);
});

describe.each([
  ["an ODE", `var y = 1\ny' = -y\ntime 0 .. 1`, Math.exp(-1)],
  ["a DAE", `var y = 1, z\ny' = -z\nz^3 = y^3\ntime 0 .. 1`, Math.exp(-1)],
  ["one of index 3", `var x = 0, y, f\nx'' = f\nx = y^2\ny = t\ntime 0 .. 1`, 1],
  ["one with events", `var y = 0\ny' = erf(50)\nwhen y > 0.6: y := 0\ntime 0 .. 1`, 0.4],
  ["one with a table", `table f from "models/examples/inflow.csv"\nvar y = 0\ny' = f(t)\ntime 0 .. 3`, 3.85],
  [
    "one with a moving mesh",
    `domain x in 0 .. 1 { points = 21 }\nremesh x\nvar u(x) = 1\nu' = diff(u, x, 2) - u
    at x = 0: diff(u, x) = 0\nat x = 1: diff(u, x) = 0\noutput y = u(0.5)\ntime 0 .. 1`,
    Math.exp(-1),
  ],
])("%s", (_, text, exact) => {
  test.each(["wasm", "typescript"])("is solved in %s", (backend) => {
    if (backend === "typescript") vi.stubGlobal("WebAssembly", undefined);
    const { final, stats } = solved(text, TIGHT);
    expect(stats.backend).toBe(backend);
    expectNear(final.y, exact, 1e-8);
  });
});

test("a function that the caller puts in a model's place is the one that runs", () => {
  const model = compiled(`var y = 0\ny' = 1\ntime 0 .. 1`);
  const rhs = (_t, _y, _data, out) => void (out[0] = 2);
  const { final, stats } = solve({ ...model, rhs }, { method: "dopri5" });
  expectNear(final.y, 2, 1e-12);
  expect(stats.backend).toBe("typescript");
});

test("many models take turns on one memory, each with its own tables", () => {
  const models = Array.from({ length: 30 }, (_, k) =>
    modelWith(csvOf([0, 1], [k, k + 2]), `table f from "d.csv"\nvar y = 0\ny' = f(t)\ntime 0 .. 1`),
  );
  for (let round = 0; round < 2; round++) models.forEach((model, k) => expectNear(solve(model).final.y, k + 1, 1e-9));
});

test("a model in memory builds only the WebAssembly that its solve calls", () => {
  const model = compiled(`var y = 1\ny' = -y^2\ntime 0 .. 1`);
  const [residual, jacobian] = model.wasm.functions.map(({ module }) => vi.spyOn(module, "binary", "get"));
  solve(model, { method: "dopri5" });
  expect([residual.mock.calls.length, jacobian.mock.calls.length]).toEqual([1, 0]);
});

test("a function too long for one piece carries shared values and conditions from part to part", () => {
  const lines = Array.from(
    { length: 400 },
    (_, k) => `var y${k} = 0\ny${k}' = (if late then 2 else 1) * wave * t^${k / 7}`,
  );
  const model = compiled(`param on = 0.5\nlet late = on > 0, wave = cos(t) + 2\n${lines.join("\n")}\ntime 0 .. 1`);
  expectSameInWebAssembly(model, 4);
  const [slopes, data] = [new Float64Array(400), new Instance(model, undefined, undefined).data];
  model.rhs(0.9, slopes, data, slopes);
  slopes.forEach((slope, k) => expectNear(slope, 2 * (Math.cos(0.9) + 2) * 0.9 ** (k / 7), 1e-14));
});
