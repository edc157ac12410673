import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve, SolveError } from "../../../runtime/index.js";
import { compiled, expectNear, solved } from "../../support.js";
import { fails, solves } from "../driver/closed-form.js";

const { sin, cos, exp, log, min, max, floor, PI } = Math;
const upTo = (count: number, time: (k: number) => number) => Array.from({ length: count }, (_, k) => time(k));
const clock = (rest: string, interval = "0 .. 3") =>
  `var x = t; discrete n = 0, m = 0; x' = 1; ${rest}\ntime ${interval}`;

describe("a `when`", () => {
  solves(
    "that is true at the start waits",
    clock("when cos(x) > 0: n := n + 1", "0 .. 7"),
    { n: (t) => Number(t > 1.5 * PI) },
    { events: [1.5 * PI] },
  );
  solves(
    "that is on its edge and false fires at once",
    clock("when x > 0: n := 1"),
    { n: 1 },
    { events: [0], sparse: true },
  );
  solves("that is on its edge and true waits", clock("when x >= 0: n := 1"), { n: 0 }, { events: [], warns: ["x"] });
  solves("on time, on its edge and false", clock("when t > 0: n := 1"), { n: 1 }, { events: [0], sparse: true });
  solves("on time, on its edge and true", clock("when t >= 0: n := 1"), { n: 0 }, { events: [], warns: ["t"] });
  solves("on time", clock("when t >= 1: n := n + 1"), { n: (t) => Number(t >= 1) }, { events: [1], at: [1] });
  solves(
    "on time, backward",
    clock("when t <= 1: n := n + 1", "3 .. 0"),
    { n: (t) => Number(t <= 1) },
    { events: [1], at: [1] },
  );
  solves("at the end leaves the limit from inside", clock("when t >= 3: n := 1"), { n: 0 });
  solves(
    "samples periodically",
    clock("when t >= n + 0.25 { n := n + 0.25; m := x }", "0 .. 2.1"),
    { m: (t) => floor(4 * t) / 4 },
    { events: upTo(8, (k) => (k + 1) / 4), at: [0.5] },
  );
  solves("samples by mod", clock("when mod(t, 0.1) < 0.05: n := n + 1", "0 .. 9.99"), { n: 99 }, { sparse: true });
  solves("samples by floor", clock("when floor(t * 10) > n: n := n + 1", "0 .. 9.99"), { n: 99 }, { sparse: true });
  solves("samples by a sine", clock("when sin(2 * pi * t) > 0: n := n + 1", "0 .. 9.9"), { n: 10 }, { sparse: true });
  solves("counts levels of the state", clock("when x > n + 1: n := n + 1", "0 .. 50.5"), { n: floor });
  solves(
    "on equal whole numbers",
    clock("when floor(x) == 2: n := n + 1", "0 .. 4"),
    { n: 1 },
    { events: [2], sparse: true },
  );
  solves(
    "with `and`, `or` and `not`",
    clock("when (1 < x and not x > 1.001) or t > 2: n := n + 1"),
    { n: 2 },
    { events: [1, 2], sparse: true },
  );
  solves(
    "finds many roots in a step",
    clock("when sin(50 * x) < 0: n := n + 1", "0 .. 10"),
    { n: 80 },
    { sparse: true },
  );
  solves(
    "finds a graze",
    "var h = 0; initial: h' = 1\ndiscrete n = 0; h'' = -1; when h > 0.499: n := 1\ntime 0 .. 100",
    { n: 1 },
    { sparse: true },
  );
  solves(
    "passes a near miss",
    "var h = 0; initial: h' = 1\ndiscrete n = 0; h'' = -1; when h > 0.501: n := 1\ntime 0 .. 100",
    { n: 0 },
  );
  solves(
    "fires once for each crossing",
    "var x = 1; initial: x' = 0\ndiscrete n = 0; x'' = -x; when x < 0: n := n + 1\ntime 0 .. 20",
    { n: 3 },
    { sparse: true },
  );
  solves(
    "on an algebraic unknown",
    "var x = 0, z; discrete n = 0; x' = 1; z^3 + z = x; when z > 1: n := n + 1\ntime 0 .. 3",
    { n: 1 },
    { events: [2], sparse: true },
  );
  solves(
    "on an algebraic unknown that jumps",
    "var z; discrete n = 0; z = floor(t); when z > 1.5: n := n + 1\ntime 0 .. 3",
    { n: 1 },
    { events: [2], sparse: true },
  );
  solves(
    "on a rate that jumps",
    "var x = 0; discrete n = 0; x' = if t < 1 then 1 else -1; when x' < 0: n := n + 1\ntime 0 .. 3",
    { n: 1 },
    { events: [1], sparse: true },
  );
});

describe("assignments", () => {
  solves(
    "read the values from before",
    clock("when t > 0.5: n := 1\nwhen x > 1 { n := m; m := n }"),
    { n: 0, m: 1 },
    { sparse: true },
  );
  solves(
    "do so across simultaneous events",
    clock("when t > 0.5: n := 1\nwhen x > 1: n := m\nwhen x > 1: m := n"),
    { n: 0, m: 1 },
    { sparse: true },
  );
  solves(
    "do so when the conditions differ in form",
    clock("when t > 0.5: n := 1\nwhen x > 1: n := m\nwhen 3 * x >= 3: m := n"),
    { n: 0, m: 1 },
    { sparse: true },
  );
  solves(
    "do so across `>` and `>=` in time",
    clock("when t > 0.5: n := 1\nwhen t > 1: n := m\nwhen t >= 1: m := n"),
    { n: 0, m: 1 },
    { sparse: true },
  );
  solves(
    "cascade",
    clock("when x > 1: n := 1\nwhen n > 0: m := n + 1\nwhen m == 2: x := 10"),
    { x: 12 },
    { events: [1, 1, 1], sparse: true },
  );
  solves(
    "cascade through an algebraic unknown",
    clock("var z; z = 2 * n; when x > 1: n := 1\nwhen z > 1: m := z"),
    { m: 2 },
    { events: [1, 1], sparse: true },
  );
  solves(
    "see algebraic unknowns made consistent",
    clock("var z; z = 2 * n; when x > 1: n := 1\nwhen n > 0: m := z"),
    { m: 2 },
    { sparse: true },
  );
  solves(
    "reset a sawtooth",
    clock("when x > 1: x := 0", "0 .. 20.5"),
    { x: (t) => t % 1 },
    { events: upTo(20, (k) => k + 1) },
  );
  solves(
    "nudge the state back by very little",
    clock("when x > 1 and n < 3 { x := x - 1e-9; n := n + 1 }"),
    { n: 3 },
    { sparse: true },
  );
  solves("dose", "var c = 0; c' = -c; when mod(t, 1) >= 0.5: c := c + 1\ntime 0 .. 2", {
    c: (t) => (t < 0.5 ? 0 : exp(0.5 - t)) + (t < 1.5 ? 0 : exp(1.5 - t)),
  });
  solves(
    "switch a thermostat",
    "var T = 1.5; discrete on = 0; T' = 3 * on - T; when T < 1: on := 1\nwhen T > 2: on := 0\ntime 0 .. 4",
    { on: 0 },
    { events: upTo(6, (k) => log(1.5) + k * log(2)), sparse: true },
  );
  solves(
    "set a velocity",
    "var h = 1; initial: h' = 0\nh'' = -2; when h < 0: h' := -h'\ntime 0 .. 10",
    { h: (t) => 1 - (((t + 1) % 2) - 1) ** 2 },
    { events: [1, 3, 5, 7, 9], within: 200 },
  );
  solves(
    "set a velocity, backward",
    "var h = 1; initial: h' = 0\nh'' = -2; when h <= 0: h' := -h'\ntime 0 .. -4",
    { h: 1 },
    { events: [-1, -3], sparse: true },
  );
  solves(
    "bounce and clamp",
    "var h = 1, v = 0; h' = v; v' = -2; when h <= 0 { v := -v; h := 0 }; time 0 .. 6",
    { h: 1 },
    { events: [1, 3, 5], sparse: true },
  );
  solves(
    "bounce from the floor at the start",
    "var h = 0, v = 2; h' = v; v' = -2; when h <= 0: v := -v\ntime 0 .. 5",
    { h: 1 },
    { events: [2, 4], sparse: true },
  );
  solves(
    "bounce on the way down only",
    "var h = 1, v = 0; h' = v; v' = -2; when h < 0 and v < 0: v := -v\ntime 0 .. 6",
    { h: 1 },
    { events: [1, 3, 5], sparse: true },
  );
  solves(
    "bounce between walls",
    "var x = 0, v = 1; x' = v; v' = 0; when abs(x) > 1: v := -v\ntime 0 .. 100",
    { x: 0 },
    { events: upTo(50, (k) => 2 * k + 1), sparse: true },
  );
  solves(
    "come to rest",
    "var h = 1, v = 0; discrete g = 2; h' = v; v' = -g; when h < 0 { v := if v < -0.01 then -v / 2 else 0; g := if v < -0.01 then g else 0 }; time 0 .. 5",
    { h: 0, g: 0 },
    { sparse: true },
  );
  solves(
    "pass a blow along a row",
    "var x[i in 1..4] = if i == 1 then -1 else 0, v[i in 1..4] = if i == 1 then 1 else 0; for i in 1..4 { x[i]' = v[i]; v[i]' = 0 }; for i in 1..3: when x[i] > x[i+1] { v[i] := v[i+1]; v[i+1] := v[i] }\ntime 0 .. 2",
    { "x[4]": (t) => max(t - 1, 0), "x[2]": 0 },
  );
  for (const N of [3, 100])
    solves(
      `in a loop of ${N}`,
      `var x[1..${N}] = 0; for i in 1..${N} { x[i]' = 1 + i / ${N}; when x[i] > 1: x[i] := 0 }; time 0 .. 2.1`,
      { [`x[${N}]`]: (t) => (2 * t) % 1 },
    );
  const rod = "var x = 1, y = 0, f; initial { y' = 1 }; x'' = -f * x; y'' = -f * y; x^2 + y^2 = 1";
  solves(
    "reverse a constrained body",
    `${rod}; when t > 1 { x' := -x'; y' := -y' }; time 0 .. 3`,
    { y: (t) => sin(min(t, 2 - t)) },
    { within: 200 },
  );
  solves(
    "set one velocity of a constrained body",
    `${rod}; when x < 0: x' := -x' / 2\ntime 0 .. 4`,
    { x: (t) => cos(min(t, 0.75 * PI - t / 2)) },
    { within: 200 },
  );
  solves("move one of two tied states", "var a = 1, b, i; a' = i; b' = -i; a = b; when t > 1: a := 5\ntime 0 .. 2", {
    b: (t) => (t < 1 ? 1 : 5),
  });
  solves(
    "change a constraint",
    "var a = 0, b = 0, i; discrete e = 0; a' = i; 3 * b' = i; a + b = e; when t > 1: e := 1\ntime 0 .. 2",
    { b: (t) => (t < 1 ? 0 : 0.25) },
  );
  fails("of NaN", "var x = 0; x' = 1\nwhen x > 1: x := sqrt(-x)\ntime 0 .. 2", {
    reason: "not-finite",
    t: 1,
    line: 2,
    unknown: "x",
  });
});

describe("`stop`", () => {
  const stopped = { status: "stopped", sparse: true };
  solves("ends at the crossing", clock("when x > 2: stop"), { x: 2 }, stopped);
  solves("ends on time", clock("when t >= 2: stop"), { x: 2 }, stopped);
  solves("ends a cascade", clock("when x > 1: n := 1\nwhen n > 0: stop"), { x: 1, n: 1 }, stopped);
  solves("leaves consistent values", clock("var z; z = 2 * x; when x > 1 { x := 5; stop }"), { z: 10 }, stopped);
  solves(
    "comes before the model leaves its domain",
    "var h = 1; h' = -1 - 0 * sqrt(h); when h <= 0: stop\ntime 0 .. 3",
    { t: 1 },
    stopped,
  );
  solves(
    "comes before a root turns NaN",
    "var h = 1, y = 0; h' = -1; y' = sqrt(h); when h < 0: stop\ntime 0 .. 3",
    { y: 2 / 3 },
    stopped,
  );
  solves(
    "comes before a requirement breaks",
    "var h = 1; h' = -1; require h >= 0; when h <= 0: stop\ntime 0 .. 3",
    { t: 1 },
    stopped,
  );

  test("adds its time to those asked for", () => {
    expect(solved(clock("when t >= 1.5: stop"), { times: [1, 2] }).t).toEqual([1, 1.5]);
  });
});

describe("endless events", () => {
  const endless = { reason: "endless-switching", line: 2 };
  fails(
    "at one instant",
    "discrete n = 0; var x = 0; x' = 1; when x > 1: n := 1\nwhen n == 1 { n := 2 }; when n == 2: n := 1\ntime 0 .. 2",
    { ...endless, t: 1 },
  );
  fails(
    "of a thermostat with no gap",
    "var T = 0; discrete on = 1; T' = 2 * on - 1\nwhen T > 1 { on := 0 }; when T < 1: on := 1\ntime 0 .. 30",
    { ...endless, t: 1, within: 0.2 },
  );
  fails("of a dead bounce", "var h = 1, v = 0; h' = v; v' = -2\nwhen h < 0 { v := 0; h := 0 }\ntime 0 .. 3", {
    ...endless,
    t: 1,
  });

  const bounces = [
    "h < ground: v := -e * v",
    "h <= ground { v := -e * v; h := ground }",
    "h < ground and v < 0: v := -e * v",
    "h < ground { v := -e * v; h := ground }",
  ];
  test.each(bounces)("never let a ball through the floor: when %s", { timeout: 60_000 }, (bounce) => {
    const model = compiled(
      `param e = 0.5, ground = 0; var h = ground + 1, v = 0; h' = v; v' = -2\nwhen ${bounce}\ntime 0 .. 2 * (1 + e) / (1 - e)`,
    );
    const balls = fc.record({
      params: fc.record({
        e: fc.constantFrom(0.01, 0.1, 0.3, 0.5, 0.8, 0.95),
        ground: fc.constantFrom(0, 0.1, -3, 1000),
      }),
      method: fc.constantFrom("radau", "bdf"),
      rtol: fc.constantFrom(1e-3, 1e-6, 1e-10),
    });
    const holds = fc.property(balls, (options) => {
      try {
        expectNear(solve(model, options).final.h, options.params.ground, 1e-3);
      } catch (error) {
        if (!(error instanceof SolveError)) throw error;
        expect([error.reason, error.place?.line]).toEqual(["endless-switching", 2]);
        expectNear(error.solution.final.h, options.params.ground, 1e-3);
      }
    });
    fc.assert(holds, { seed: 1, numRuns: 30, endOnFailure: true });
  });
});

describe("events in whole models", () => {
  solves(
    "a pendulum hits a wall",
    "var x = 1, y = 0, f; initial { y' = 0 }; x'' = -f * x; y'' = -f * y - 1; x^2 + y^2 = 1\nwhen x < -0.5 { x' := -x'; y' := -y' }\ntime 0 .. 20",
    { "(x'^2 + y'^2) / 2 + y": 0 },
    { within: 500 },
  );
  solves(
    "a hundred at once",
    "var x[1..100] = 0; discrete n[1..100] = 0; for i in 1..100 { x[i]' = 1\nwhen x[i] > 1 { x[i] := 0; n[i] := n[i] + 1 } }\ntime 0 .. 5.5",
    { "sum(n[i] for i in 1..100)": 500 },
    { sparse: true },
  );
  solves("no state at all", "var x; x = n; discrete n = 0\nwhen t > n + 1: n := n + 1\ntime 0 .. 5.5", { x: floor });
  solves(
    "a fast wave against a still state",
    "var x = 0.999; discrete n = 0; x' = 0\nwhen sin(100 * t) > x: n := n + 1\ntime 0 .. 2 * pi",
    { n: 100 },
    { sparse: true },
  );
  solves(
    "one at the start, backward",
    "var x = 0; discrete n = 0; x' = 1\nwhen x < 0: n := 1\ntime 0 .. -1",
    { n: 1 },
    { sparse: true },
  );
  solves(
    "one that an algebraic unknown makes true at the start",
    "var z; discrete n = 0; z = 2 + t\nwhen z > 1: n := 1\ntime 0 .. 1",
    { n: 0 },
    { warns: ["z"] },
  );
  solves(
    "a decay through a threshold",
    "var x = 1; discrete n = 0; x' = -x\nwhen x < 1e-3: n := n + 1\ntime 0 .. 500",
    { n: 1 },
    { sparse: true },
  );
  solves(
    "a neuron",
    "var v = 0; discrete n = 0; v' = 2 - v\nwhen v >= 1 { v := 0; n := n + 1 }\ntime 0 .. 100",
    { n: 144 },
    { sparse: true },
  );
  solves(
    "the trough of a velocity",
    "var x = 0; initial { x' = 1 }; discrete m = 0; x'' = -x\nwhen x'' > 0: m := t\ntime 0 .. 5",
    { m: PI },
    { sparse: true },
  );
  solves(
    "a close approach",
    "var x = -50; discrete n = 0; x' = 1\nwhen sqrt(x^2 + 1e-6) < 0.01: n := n + 1\ntime 0 .. 137",
    { n: 1 },
    { sparse: true },
  );
});

test.each([11, 41, 401])("an event that brings its own condition to rest fires once, on %i points", (points) => {
  const { final, events } = solved(`
    domain x in 0 .. 1 { points = ${points} }
    var u(x) = 0
    discrete on = 1
    u' = diff(u, x, 2)
    at x = 0: diff(u, x) = -on
    at x = 1: diff(u, x) = 0
    when integral(u, x) > 0.25: on := 0
    output heat = integral(u, x)
    time 0 .. 1`);
  expect(events).toHaveLength(1);
  expectNear(events[0].t, 0.25, 1e-6);
  expectNear(final.heat, 0.25, 1e-6);
});

describe("warnings about events", () => {
  const warningsOf = (events: string): string[] =>
    solved(`var x = 0; discrete n = 0; x' = if n == 7 then 0 else 1\n${events}\ntime 0 .. 3`).warnings.map(
      ({ code, message }) => `${code}: ${message}`,
    );

  test.each([
    ["when t > 1: n := 1\nwhen t > 1: n := 2", /^conflicting-events.*:2 sets `n` to 1.*:3 sets `n` to 2/],
    ["when t > 1: x := 0\nwhen t > 1: x := x + 2", /^conflicting-events.*adds 2 to `x`/],
    ["for k in 1..3 { when t > 1: n := k }", /^conflicting-events.*another of that loop/],
    ["when x > -1: n := 1\nwhen t > 2: stop", /^never-fires.*:2 .*`x`/],
    ["when t > 1 + n: n := n - 1", /^stays-true.*`n` at t = 1/],
  ])("%s", (events, expected) => expect(warningsOf(events)).toEqual([expect.stringMatching(expected)]));

  test.each([
    "when t > 1: n := 1",
    "when t > 1: n := 0.3\nwhen t > 1: n := 0.1 * 3",
    "when t > 1: n := n + 1\nwhen t > 1: n := n - 2",
    "when x >= 1 { x := 1; n := 7 }",
    "when x > 1 { x := 2; stop }",
    "when t > 0.5 + n: n := n + 1",
  ])("none for %s", (events) => expect(warningsOf(events)).toEqual([]));
});
