import { describe, expect, test } from "vitest";
import { METHODS } from "../../../common/choices.js";
import { Integration, prepare } from "../../../runtime/analysis/integration.js";
import { prepareFrom, type SavedState } from "../../../runtime/analysis/saved-state.js";
import { solutionOf, type Solution } from "../../../runtime/analysis/solution.js";
import { OptionError, solve, type Model, type SolveOptions } from "../../../runtime/index.js";
import { build, link } from "../../../tools/library/build.js";
import { compiled, expectNear } from "../../support.js";
import { heat } from "../linear/grids.js";

/** Steps to the end, and saves through JSON at the start and after each step that `isWanted`. */
function stepped(integration: Integration, isWanted: (steps: number, t: number) => boolean) {
  const saves: SavedState[] = [];
  integration.guarded(() => {
    integration.start();
    for (let steps = 0; !integration.hasEnded; steps++) {
      if (isWanted(steps, integration.reached)) saves.push(JSON.parse(JSON.stringify(integration.save())));
      integration.step();
    }
  });
  return { saves, solution: solutionOf<Solution["final"]>(integration.outcome()) };
}

function begun(model: Model, options: SolveOptions): Integration {
  const { instance, settings } = prepare(model, options);
  return new Integration(instance, settings);
}

function resumed(model: Model, options: SolveOptions, saved: SavedState): Integration {
  const { instance, settings, state } = prepareFrom(model, options, saved);
  return new Integration(instance, settings, undefined, state);
}

const restored = (model: Model, options: SolveOptions, saved: SavedState) =>
  stepped(resumed(model, options, saved), () => false).solution;

/** Restores from the start, five later steps and each event, and compares with a solve that was never interrupted. */
function expectRestorable(model: Model, options: SolveOptions, within: number, shareOfSteps = 0.1): Solution {
  const whole = solve(model, options);
  const period = Math.ceil(whole.stats.steps / 6);
  const isWanted = (steps: number, t: number) => steps % period === 0 || whole.events.some((event) => event.t === t);
  const { saves, solution } = stepped(begun(model, options), isWanted);
  expect([solution.status, solution.stats.steps, solution.final]).toEqual([
    whole.status,
    whole.stats.steps,
    whole.final,
  ]);
  expect(saves.length).toBeGreaterThanOrEqual(5);
  for (const saved of saves) {
    const { status, final, events, warnings, stats } = restored(model, { ...options, params: undefined }, saved);
    expect([status, warnings, stats.method]).toEqual([whole.status, whole.warnings, whole.stats.method]);
    for (const [name, value] of Object.entries(whole.final)) expectNear(final[name], Number(value), within);
    expect(events.map(({ line }) => line)).toEqual(whole.events.map(({ line }) => line));
    for (const [k, { t }] of whole.events.entries()) expectNear(events[k].t, t, within);
    expectNear(stats.steps, whole.stats.steps, 3 + shareOfSteps * whole.stats.steps);
  }
  return whole;
}

const BALL = `param e = 0.8
  var h = 1, v = 0
  discrete n = 0
  h' = v
  v' = -9.81
  when h < 0 { v := -e * v; n := n + 1 }
  when t > 1.3: n := 10 * n
  when t > 2.7: stop
  time 0 .. 5`;
const OSCILLATOR = compiled(`param k = 1
  var x = 1, v = 0
  x' = v
  v' = -k * x - 0.3 * v + cos(t)
  time 0 .. 10`);

describe("a restored solve ends as the uninterrupted one does", () => {
  test.each(METHODS)("by %s", (method) => {
    expectRestorable(OSCILLATOR, { method, params: { k: 4 }, rtol: 1e-6, atol: 1e-6 }, 2e-5);
  });

  test("backward in time", () => {
    expectRestorable(OSCILLATOR, { until: -5, rtol: 1e-8 }, 1e-6);
  });

  test.each(["auto", "radau", "bdf"] as const)("with events, by %s", (method) => {
    const { events } = expectRestorable(compiled(BALL), { method, rtol: 1e-8, maxStep: 0.1 }, 1e-6);
    expectNear(events[0].t, Math.sqrt(2 / 9.81), 1e-7);
    expect(events.length).toBeGreaterThan(5);
  });

  test("with sensitivities through events", () => {
    const { modules = [] } = build("ball.mol", { set: [], print: [], sensitivity: ["e"] }, BALL);
    expect(expectRestorable(link(modules), { rtol: 1e-8, maxStep: 0.1 }, 1e-5).final).toHaveProperty(["d(h)/d(e)"]);
  });

  // Where the order varies, a change of 1% in `rtol` already changes this model's steps by up to a fifth.
  test.each([
    ["rosenbrock", 0.01],
    ["radau", 0.3],
    ["bdf", 0.3],
  ] as const)("with a pendulum's changing states, by %s", (method, shareOfSteps) => {
    const pendulum = `var x = 0, y ~ -1, f
      initial: x' = 7
      x'' = -f * x
      y'' = -f * y - 9.81
      x^2 + y^2 = 1
      require x < 2
      time 0 .. 3`;
    expectRestorable(compiled(pendulum, ["x", "y"]), { method, rtol: 1e-6, atol: 1e-6 }, 1e-3, shareOfSteps);
  });

  test("with a constraint that the pattern hides", () => {
    const circuit = `var a = 0, b ~ 0
      a' - b' = 1 - a
      b' - a' = sin(t) - b - 1
      time 0 .. 10`;
    expectRestorable(compiled(circuit), { rtol: 1e-8 }, 1e-7);
  });

  test("where auto changes method", () => {
    const stiffening = compiled("var y = 1\n y' = -(1 + 1e5 * t^8) * (y - cos(t))\n time 0 .. 3");
    expect(expectRestorable(stiffening, { rtol: 1e-7 }, 1e-6).stats.changes).toMatchObject([{ from: "dopri5" }]);
  });

  test("on a grid", () => {
    const { stats } = expectRestorable(compiled(heat(40, 0.1), ["u[20, 20]"]), { rtol: 1e-5, times: [] }, 3e-5);
    expect(stats.method).toBe("rkc");
  });

  test.each(["", "{ points = 21 .. 201 }"])("with `remesh x %s`", (options) => {
    const front = `domain x in 0 .. 1 { points = 41 }
      remesh x ${options}
      var u(x) = (1 - tanh((x - 0.25) / 0.02)) / 2
      u' + diff(u^2 / 2, x) = 0.005 * diff(u, x, 2)
      at x = 0: u = 1
      at x = 1: u = 0
      time 0 .. 0.5`;
    const model = compiled(front, ["u(0.5)", "integral(u, x)"]);
    // With steps of one length, the mesh moves exactly as it would have.
    expect(expectRestorable(model, { rtol: 1e-3, atol: 1e-4, maxStep: 0.002 }, 1e-10).stats.remeshings).toBeGreaterThan(
      5,
    );
    // Other steps give other meshes, so the results agree to a part of the error in space. The exact front is at 0.5.
    const errorInSpace = Math.abs(Number(solve(model, { rtol: 1e-5 }).final["u(0.5)"]) - 0.5);
    expectRestorable(model, { rtol: 1e-5 }, errorInSpace / 4);
  });
});

describe("a saved state", () => {
  const decay = compiled("param k = 1\n var y = 1\n y' = -k * y\n time 0 .. 2");
  const options = { rtol: 1e-9, atol: 1e-12 };
  const [saved] = stepped(begun(decay, { ...options, params: { k: 2 } }), (_, t) => t > 1).saves;

  test("can be used twice, and for a longer interval, but gives no results from before its time", () => {
    for (const until of [2, 3]) {
      const { t, at } = restored(decay, { ...options, until, times: [0.5, 1.5, until] }, saved);
      expect(t).toEqual([1.5, until]);
      for (const time of t) expectNear(at(time).y, Math.exp(-2 * time), 1e-9);
    }
    expect(() => restored(decay, options, saved).at(0.5)).toThrow(OptionError);
  });

  test.each([
    ["another model", OSCILLATOR, {}, saved],
    ["method `auto`", decay, { method: "bdf" }, saved],
    ["`until`", decay, { until: 0.5 }, saved],
    ["`params`", decay, { params: { k: 3 } }, saved],
    ["version 1", decay, {}, { ...saved, version: 2 }],
    ["does not fit", decay, {}, { ...saved, contents: { ...(saved.contents as object), data: [] } }],
  ] as const)("is refused with a message on %s", (words, model, given, state) => {
    expect(() => restored(model, given, state)).toThrow(words);
  });

  test("cannot be had before the start or after the end", () => {
    const integration = begun(decay, {});
    expect(() => integration.save()).toThrow(OptionError);
    stepped(integration, () => false);
    expect(() => integration.save()).toThrow(OptionError);
  });
});

test("a solution that slides along a jump goes on sliding", () => {
  const text = "var x = 0, v = 1, F; x' = v; F = sign(v); v' = 0.2 * t - F; time 0 .. 8";
  expectRestorable(compiled(text), {}, 1e-6, 0.3);
});
