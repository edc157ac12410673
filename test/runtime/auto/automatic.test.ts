import { expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { compiled, expectNear, solved } from "../../support.js";

/** Prothero and Robinson's problem: the solution is cos t, however stiff the rate makes it. */
const following = (rate: string, until: number) =>
  `var y = 1\n y' = -(${rate}) * (y - cos(t)) - sin(t)\n time 0 .. ${until}`;
const tied = (factor: string) => `var y = 1, v = 0\n y' + v' = (v - y) * ${factor}\n y' - v' = v + y\n time 0 .. 10`;
const TIED = tied("(y^2 + v^2)^0.01");
const route = ({ stats }: ReturnType<typeof solved>) => stats.changes?.map(({ from, to }) => `${from} ${to}`) ?? [];

test.each([
  ["dopri5", following("1", 10), {}],
  ["radau", following("1e6", 10), {}],
  ["radau", following("1", 10), { linear: "dense" }],
  ["radau", "var y = 1, z\n y' = z\n z = -sin(t)\n time 0 .. 10", {}],
  ["dopri5", "var y = 1\n y'' = -y\n initial: y' = 0\n time 0 .. 10", {}],
  ["dopri5", TIED, {}],
  ["radau", tied("1"), {}],
  ["radau", TIED, { rtol: 1e-10 }],
] as const)("keeps to %s on problem %#", (method, text, options) => {
  const solution = solved(text, options);
  expect([solution.stats.method, route(solution)]).toEqual([method, []]);
  expectNear(solution.final.y, Math.cos(10), 1e-5);
});

test("turns implicit when stiffness comes", () => {
  const solution = solved(following("1e6 * t^8", 2));
  expect(route(solution)).toEqual(["dopri5 radau"]);
  expect(solution.stats.steps).toBeLessThan(200);
  for (const t of [0.1, solution.stats.changes?.[0].t ?? NaN, 1, 2]) expectNear(solution.at(t).y, Math.cos(t), 1e-5);
});

test("turns explicit when it has gone", () => {
  const solution = solved(following("0.1 + 1e6 * exp(-5 * t)", 2000));
  expect(route(solution)).toEqual(["radau dopri5"]);
  expectNear(solution.final.y, Math.cos(2000), 1e-4);
});

test("passes a jump to stiffness at which no explicit step is stable", () => {
  const solution = solved(following("if t < 1 then 1 else 1e20", 2));
  expect(route(solution)).toEqual(["dopri5 radau"]);
  expectNear(solution.final.y, Math.cos(2), 1e-5);
});

test("follows a flow that comes to rest on a double root, at many tolerances", () => {
  const model = compiled("var a = 1, b = 0, q; q * abs(q) = a - b; a' = -q; b' = q; time 0 .. 3");
  for (const rtol of [...Array.from({ length: 49 }, (_, k) => 10 ** (-3 - k / 8)), 3e-6, 3e-7, 1e-10])
    expectNear(solve(model, { rtol, atol: Math.max(1e-3 * rtol, 3e-13) }).final.a, 0.5, 10 * rtol);
});
