// The modules in contract-1/ stand for those that users have stored. Never compile them again.
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { OptionError, solve, SolveError } from "../../runtime/index.js";
import { expectNear, ROOT, TIGHT } from "../support.js";
import ball from "./contract-1/ball/index.js";
import chain from "./contract-1/chain/index.js";
import front from "./contract-1/front/index.js";
import layers from "./contract-1/layers/index.js";
import listed from "./contract-1/listed/index.js";
import pendulum from "./contract-1/pendulum/index.js";
import plate from "./contract-1/plate/index.js";
import pulse from "./contract-1/pulse/index.js";
import rod from "./contract-1/rod/index.js";
import tank from "./contract-1/tank/index.js";

test("a stored module with constraints and an event is solved", () => {
  const { status, t, final } = solve(pendulum, TIGHT);
  expect(status).toBe("stopped");
  expectNear(t.at(-1), 1.854074677301372, 1e-8);
  expectNear(final.speed, Math.SQRT2, 1e-8);
});

test.each(["radau", "bdf"])("one with a breakpoint and its own LU is solved by %s", (method) => {
  const { final } = solve(pulse, { ...TIGHT, method, params: { k: 3 } });
  expectNear(final.y, (1 - Math.exp(-3)) * Math.exp(-3), 1e-8);
});

test("one with a mesh and a kernel is solved", () => {
  const { final, stats } = solve(rod, { method: "rkc", points: { x: 1201 } });
  expect(stats.backend).toBe("wasm");
  expectNear(final.middle, Math.exp(-0.01), 1e-6);
});

test.each(["auto", "radau", "bdf", "rosenbrock"])("one with a table and a mass matrix is solved by %s", (method) => {
  const solution = solve(tank, { ...TIGHT, method, params: { area: 4 }, times: [0.5, 3] });
  expectNear(solution.at(0.5).level, 0.25 / 4, 1e-8);
  expectNear(solution.final.level, 5 / 4, 1e-8);
});

test("one with sensitivities carries them across an event", () => {
  const height = (g: number, e: number) => {
    const since = 1.5 - Math.sqrt(2 / g);
    return e * Math.sqrt(2 * g) * since - (g * since ** 2) / 2;
  };
  const { final } = solve(ball, TIGHT);
  expect(final.bounces).toBe(1);
  expectNear(final.h, height(2, 0.5), 1e-8);
  expectNear(final["d(h)/d(g)"], (height(2 + 1e-5, 0.5) - height(2 - 1e-5, 0.5)) / 2e-5, 1e-7);
  expectNear(final["d(h)/d(e)"], 1, 1e-7);
});

test("one that remeshes follows its front", () => {
  const { final, stats } = solve(front);
  expect(stats.remeshings).toBeGreaterThan(2);
  expectNear(final.total, 0.5, 2e-3);
  expectNear(final.probe, 0.5, 0.03);
});

test("one whose requirement on a field is broken fails with the line", () => {
  const failure = expect.objectContaining({ reason: "requirement", place: { file: "front.mol", line: 11 } });
  expect(() => solve(front, { params: { least: 0.5 } })).toThrow(SolveError);
  expect(() => solve(front, { params: { least: 0.5 } })).toThrow(failure);
});

test("one with Chebyshev elements is solved, and its limits on parameters hold", () => {
  expectNear(solve(layers).final.between, 0.75, 1e-8);
  expect(() => solve(layers, { params: { contact: 2 } })).toThrow(OptionError);
  expect(() => solve(layers, { params: { contact: 2 } })).toThrow("The breaks must ascend");
});

test.each(["radau", "bdf"])("one with a listed mesh and a varying mass matrix is solved by %s", (method) => {
  const { final } = solve(listed, { ...TIGHT, method });
  for (const [k, x] of [0, 0.2, 0.5, 1].entries()) expectNear(final.u[k], (x * x + 1) / 2, 1e-8);
  expectNear(final.late, Math.sqrt(3), 1e-8);
});

test.each(["rkc", "dopri5"])("a grid's kernel sees its switches and discrete arrays under %s", (method) => {
  const { final, stats } = solve(plate, { method, threads: 1 });
  expect(stats.backend).toBe("wasm");
  expect(final.rate).toEqual([1, 3]);
  expectNear(final.mean, 1.5, 1e-6);
  expectNear(final.w[8][3], 0.25, 1e-6);
});

test("one stored as TypeScript is solved with its own defaults", () => {
  const { final, stats } = solve(chain, { params: { k: 2 } });
  expect(stats.method).toBe("rosenbrock");
  expectNear(final.total, 3 * Math.exp(-2), 1e-9);
});

test("stored TypeScript and declarations pass the type checker", () => {
  const stored = ["chain/index.ts", "tank/index.d.ts"].map((file) => join(ROOT, "test/package/contract-1", file));
  const program = ts.createProgram(stored, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2022.d.ts"],
    types: [],
    skipDefaultLibCheck: true,
    paths: { "modelc/runtime": [join(ROOT, "runtime/core/contract.ts")] },
  });
  const errors = ts.getPreEmitDiagnostics(program);
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
});
