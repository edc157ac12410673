import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compiled } from "../../support.js";
import { backEnds, seeded } from "./support.js";

function expectAgreement(text: string, meshes: (Record<string, number> | undefined)[] = [undefined]) {
  const model = compiled(`${text}\ntime 0 .. 1`);
  for (const points of meshes) expectSameSlopes(text, backEnds(model, points));
}

function expectSameSlopes(text: string, { size, slopes }: ReturnType<typeof backEnds>) {
  const random = seeded(size);
  const { typescript, wasm } = slopes(
    0.3,
    Float64Array.from({ length: size }, () => 0.1 + random()),
  );
  const scale = typescript.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const worst = typescript.findIndex((value, i) => !(Math.abs(value - wasm[i]) <= 1e-13 * scale));
  expect(worst, `${text}\ngives ${wasm[worst]} for ${typescript[worst]}`).toBe(-1);
}

const TERMS = [
  ...["u[i, j]", "v[i, j]", "v[M + 1 - i, N + 1 - j]", "u[i, mod(j, N) + 1]", "u[1, j]", "v[i, 2]", "w[i]", "u[3, 3]"],
  ...[
    "s",
    "p",
    "t",
    "i / M",
    "j / N",
    "i * j / 9000",
    "weight[mod(j, 3) + 1]",
    "u[i, jump[mod(i + j, 3) + 1]]",
    "rate[j]",
    "(i + j)^7 / 1e22",
  ],
  "(if j > 1 then u[i, j - 1] else 0)",
  "(if j + 2 <= N then v[i, j + 2] else u[i, 1])",
  "(if j == N then u[i, 1] else u[i, j + 1])",
  "(if i > 1 and j > 1 then u[i - 1, j - 1] else 1)",
  "(if i == M then exp(t * j / N) else v[i + 1, j])",
  "(if j > i then u[i, j - i] else 0)",
  "(if mod(j, 2) == 0 then u[i, j - 1] else 0)",
  "(if 100000 * i * j < N then u[i, 100000 * i * j] else 0)",
  "(if t < j / N then 1 else 0)",
  "sum(u[i, m] for m in 1..3)",
  "sum(u[i, m] for m in j - 1..j + 1 if 1 <= m <= N)",
  "product(v[m, j] for m in 1..jump[mod(i, 3) + 1])",
];

const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const inner = tie("expression");
  const pair = fc.tuple(inner, inner);
  return {
    expression: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      fc.constantFrom(...TERMS),
      fc.tuple(fc.constantFrom("+", "-", "*"), pair).map(([sign, [a, b]]) => `(${a} ${sign} ${b})`),
      pair.map(([a, b]) => `(${a} / (1 + ${b}^2))`),
      fc.tuple(fc.constantFrom("min", "max", "hypot", "wrap"), pair).map(([name, [a, b]]) => `${name}(${a}, ${b})`),
      fc
        .tuple(fc.constantFrom("tanh", "sin", "cos", "atan", "abs", "erf", "curve"), inner)
        .map(([name, a]) => `${name}(${a})`),
      inner.map((a) => `(1 + ${a}^2)^-0.3`),
      fc
        .tuple(fc.constantFrom("u[i, j] < 0.6", "w[i] > s or j == 4", "not (v[i, j] <= p)"), pair)
        .map(([condition, [a, b]]) => `(if ${condition} then ${a} else ${b})`),
    ),
  };
});

describe("the two back ends agree", () => {
  test("on random loops over arrays", () => {
    const shapes = fc.constantFrom([70, 73], [3, 1700], [1300, 4], [101, 50]);
    const property = fc.property(shapes, expression, expression, ([M, N], first, second) => {
      expectAgreement(`
        const M = ${M}, N = ${N}, weight[1..3] = [0.5, 1.5, -2], jump[1..3] = [3, 1, 2]
        table curve from "models/examples/inflow.csv" { interpolation = cubic }
        fn wrap(a, b) = mod(a, 0.3 + b^2)
        param p = 0.7, rate[j in 1..N] = j / N
        var s = 1, u[1..M, 1..N] = 1, w[1..M] = 1, v[1..M, 1..N] = 1
        for i in 1..M, j in 1..N: u[i, j]' = ${first}
        for j in 1..N, i in 2..M: v[i, j]' = ${second}
        for j in 1..N if mod(j, 3) == 0: v[1, j]' = u[1, j]
        for j in 1..N if mod(j, 3) != 0: v[1, j]' = -s
        for i in 1..M: w[i]' = sum(u[i, j] for j in 1..N) / N
        s' = sum(w[i] for i in 1..M) / M + sin(t)`);
    });
    fc.assert(property, { seed: 3, numRuns: 25, endOnFailure: true });
  });

  test.each([
    ["a sphere", "geometry = spherical", "u' = div((1 + u^2) * grad(u))\nat x = 1: diff(u, x) = -u"],
    ["breaks", "breaks = [0.3]", "u' = div((if x < 0.3 then 1 else 5) * grad(u))\nat x = 0: u = t\nat x = 1: u = 1"],
    ["a ring", "periodic = true", "u' = diff(u, x, 2) - u * diff(u, x)"],
    ...["koren", "vanleer", "minmod", "upwind"].map((limiter) => [
      limiter,
      `periodic = true, limiter = ${limiter}`,
      "u' = -advect(u - 0.6, u, x)",
    ]),
  ])("on a field with %s, at any number of points", (_, options, equations) => {
    expectAgreement(`domain x in 0 .. 1 { ${options} }\nvar u(x) = 1\n${equations}`, [
      { x: 9 },
      { x: 10 },
      { x: 30_001 },
    ]);
  });

  test.each([
    [
      "a cube with every kind of face",
      `domain x in 0 .. 1 { mesh = squared }; domain y in 0 .. 1 { periodic = true }; domain z in 0 .. 1
      fn squared(s) = s * (1 + s) / 2
      var u(x, y, z) = 1, v(x, y, z) = 1
      u' = div((1 + v) * grad(u)) - u * exp(-1 / v) + tanh(x + y - z * t)
      v' = laplacian(v) - advect(u - 0.6, v, y) + diff(diff(u, x), z)
      at x = 0 { u = sin(y + z + t); diff(v, x) = u }
      at x = 1 { diff(u, x) = -u^4; v = 1 }
      at z = 0 { u = 0; v = cos(x * t) }
      at z = 1 { diff(u, z) = 0; diff(v, z) = log(1 + v) }`,
    ],
    [
      "spheres along a bed, with an array of fields",
      `domain x in 0 .. 1; domain y in 0 .. 1 { periodic = true }; domain z in 0 .. 1 { geometry = spherical }
      var c[1..2](x, y, z) = 1, w(x, y) = 1
      for s in 1..2 {
        c[s]' = laplacian(c[s], z) - s * exp(c[3 - s])
        at z = 1: diff(c[s], z) = w - c[s]
      }
      w' = at(c[1] - c[2], z = 1)`,
    ],
  ])("on %s, whichever side is the longest", (_, text) => {
    expectAgreement(text, [
      { x: 5, y: 6, z: 600 },
      { x: 41, y: 8, z: 7 },
      { x: 6, y: 37, z: 18 },
    ]);
  });
});

test("only a model that may be large has a grid kernel", () => {
  const model = (size: number) => compiled(`var u[1..${size}] = 1\nfor i in 1..${size}: u[i]' = -u[i]\ntime 0..1`);
  expect(model(500).wasm?.grid).toBeUndefined();
  expect(model(50_000).wasm?.grid).toBeDefined();
});
