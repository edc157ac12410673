import { afterEach, describe, expect, test, vi } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";
import { gridKernelFor } from "../../../runtime/backend/grid-kernel.js";
import { vector } from "../../../runtime/core/vectors.js";
import { Instance } from "../../../runtime/system/instance.js";
import { begin, solve } from "../../../runtime/index.js";
import { compiled, expectNear } from "../../support.js";

const N = 120;
/** The lowest mode of the discrete Laplacian decays at `RATE`, and so does `level`. */
const RATE = 8 * (N + 1) ** 2 * Math.sin(Math.PI / (2 * (N + 1))) ** 2;
const MIDDLE = Math.sin((Math.PI * 60) / (N + 1)) ** 2;
const plate = (source: string, rest = "") =>
  compiled(
    `const N = ${N}, h = 1 / (N + 1)
    var level = 1, u[i in 1..N, j in 1..N] = sin(pi * i * h) * sin(pi * j * h)
    let v[i in 0..N+1, j in 0..N+1] = if 1 <= i <= N and 1 <= j <= N then u[i, j] else 0
    for i in 1..N, j in 1..N: u[i, j]' = (v[i-1, j] + v[i+1, j] + v[i, j-1] + v[i, j+1] - 4 * v[i, j]) / h^2 + ${source}
    level' = -${RATE} * level
    ${rest}
    time 0 .. 0.05`,
    ["u[60, 60]", "level"],
  );
const middleOf = (state: unknown) => (state as Record<string, number>)["u[60, 60]"];
const RKC = { method: "rkc", rtol: 1e-7, times: [0.02] } as const;
const linear = plate("0");

afterEach(() => vi.unstubAllGlobals());

describe("a large model", () => {
  test.each(["rkc", "dopri5"] as const)("is solved in WebAssembly by %s, also between steps", (method) => {
    const { at, stats } = solve(linear, { method, rtol: 1e-7, until: 0.001, times: [0.0007] });
    expect(stats.backend).toBe("wasm");
    expectNear(middleOf(at(0.0007)), MIDDLE * Math.exp(-RATE * 0.0007), 2e-6);
  });

  test("is solved in TypeScript where there is no WebAssembly, by the same steps", () => {
    const fast = solve(linear, RKC);
    vi.stubGlobal("WebAssembly", undefined);
    const plain = solve(linear, RKC);
    expect([plain.stats.backend, plain.stats.residuals]).toEqual(["typescript", fast.stats.residuals]);
    expectNear(middleOf(plain.final), middleOf(fast.final), 1e-11);
  });

  test("gives the same bits on any number of threads", () => {
    const model = plate("u[i, j] * exp(-u[i, j])");
    const [one, ...others] = [1, 2, 5].map((threads) => solve(model, { ...RKC, rtol: 1e-9, threads }));
    for (const other of others) expect([other.final, other.stats.residuals]).toEqual([one.final, one.stats.residuals]);
  });

  test("sees switches in time, discrete values and events", () => {
    const model = plate(
      "(gain[j] + (if 0.01 < t * (j + 1e9) / (j + 1e9) < 0.011 then 100 else 0)) * u[i, j]",
      "discrete gain[1..N] = 0\nwhen level < 0.5 { for j in 1..N: gain[j] := 10 }",
    );
    const growth = -RATE * 0.05 + 0.1 + 10 * (0.05 - Math.LN2 / RATE);
    expectNear(middleOf(solve(model, RKC).final), MIDDLE * Math.exp(growth), 3e-5);
  });

  test("goes on where a held branch leaves its domain", () => {
    const { final } = solve(plate("(if level > 0.5 then (level - 0.5)^1.5 else 0) * 0.001 * u[i, j]"), RKC);
    expectNear(middleOf(final), MIDDLE * Math.exp(-RATE * 0.05), 3e-5);
  });

  test("names the unknown whose slope is not a number", () => {
    const model = plate("(if i == 7 and j == 9 then sqrt(level - 0.9) else 0)");
    expect(() => solve(model, { ...RKC, rtol: 1e-4 })).toThrow(/u\[7,9\]/);
  });

  test("has the same slopes on vectors outside the solve's memory", () => {
    const instance = new Instance(linear, undefined, undefined);
    const backend = new Backend();
    backend.run(() => {
      const data = vector(instance.data.length);
      data.set(instance.data);
      const kernel = gridKernelFor({ model: linear, data, size: instance.size, slots: instance.slots }, 1);
      for (const y of [vector(instance.size), new Float64Array(instance.size)])
        for (const out of [vector(instance.size), new Float64Array(instance.size)]) {
          linear.start(0, instance.data, y, new Float64Array(instance.size));
          kernel?.rhs(0, y, out);
          expect(out.every((slope, i) => Math.abs(slope + RATE * y[i]) < 1e-9)).toBe(true);
        }
    });
    backend.close();
  });

  test("can be stepped beside another", () => {
    const steppers = [begin(linear, RKC), begin(linear, RKC)];
    while (steppers.map((stepper) => stepper.step())[0]);
    expectNear(middleOf(steppers[1].state), MIDDLE * Math.exp(-RATE * 0.05), 3e-5);
  });
});

describe("a parameter before a grid's derivative", () => {
  const text = (value: number) => `
    param rho = 2, capacity = rho * ${value}
    var u[1..40, 1..40] = 1
    for i in 1..40, j in 1..40: capacity * u[i, j]' = 3 - u[i, j]
    time 0 .. 1`;
  const corner = (value: number, params?: { rho: number }) => solve(compiled(text(value), ["u[1, 1]"]), { params });

  test("is divided out, and can still be set", () => {
    const { final, stats } = corner(1, { rho: 4 });
    expect(stats.backend).toBe("wasm");
    expectNear(final["u[1, 1]"], 3 - 2 * Math.exp(-1 / 4), 1e-5);
  });

  test("may be zero only if it was when compiled", () => {
    expectNear(corner(0).final["u[1, 1]"], 3, 1e-9);
    expect(() => corner(1, { rho: 0 })).toThrow(/model.mol:4: The factor of `u'` is zero/);
  });
});

test.each([0, 1.5, 2000, NaN])("`threads: %d` is refused", (threads) => {
  expect(() => solve(linear, { threads })).toThrow("`threads` must be a whole number from 1 to 1024");
});
