// The modules in contract-1/ stand for those that users have stored. Never compile them again.
import { expect, test } from "vitest";
import { solve } from "../../runtime/index.js";
import { expectNear, TIGHT } from "../support.js";
import pendulum from "./contract-1/pendulum/index.js";
import pulse from "./contract-1/pulse/index.js";
import rod from "./contract-1/rod/index.js";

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
