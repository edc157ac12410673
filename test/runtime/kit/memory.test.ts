import { describe, expect, test, vi } from "vitest";
import { integrate, prepare } from "../../../runtime/analysis/integration.js";
import { Engine } from "../../../runtime/backend/engine.js";
import { Heap } from "../../../runtime/backend/heap.js";
import type { Evaluation, Model } from "../../../runtime/core/contract.js";
import { addressOf } from "../../../runtime/core/vectors.js";
import { begin, equationsOf, OptionError, solve, type Step } from "../../../runtime/index.js";
import { compiled, expectNear, TIGHT } from "../../support.js";

const DECAY = compiled("param k = 1\n var y = 1, z\n y' = -k * y\n z = k * y\n time 0 .. 2");
/** Its constraint jumps at each of many events. */
const PULSED = compiled(`discrete u = 1
  var x = 0, z
  x' = u
  z^3 + z = x + u
  when x > 1: u := -1
  when x < -1: u := 1
  require z < 10
  time 0 .. 400`);
/** Large enough for restarts to use the solve's memory. Each event needs new subsystems, since a constraint moves the states. */
const CHARGED = compiled(`discrete u = 1
  var x = 0, v[1..60] ~ 0, q[1..60]
  x' = 1
  for i in 1..60 { v[i]' = q[i]; v[i] = u * i + x }
  when x > 1 { u := -u; x := 0 }
  time 0 .. 40`);
const FRONT = compiled(`domain x in 0 .. 1 { points = 41 }
  remesh x { points = 21 .. 401 }
  var u(x) = (1 - tanh((x - 0.25) / 0.008)) / 2
  u' + diff(u^2 / 2, x) = 0.002 * diff(u, x, 2)
  at x = 0: u = 1
  at x = 1: u = 0
  time 0 .. 1`);

/** Takes the idle memory, and writes over the start of it. */
function overwriteFreedMemory(): void {
  const engine = Engine.acquire() as Engine;
  new Float64Array(engine.heap.buffer).fill(NaN, 0, 2 ** 9);
  engine.release();
  solve(PULSED, { until: 3 });
}

/** Calls `work` with a function that gives the bytes taken from any heap since then, and not yet given back. */
function countingBytes(work: (inUse: () => number) => void): void {
  const [take, give] = [vi.spyOn(Heap.prototype, "take"), vi.spyOn(Heap.prototype, "give")];
  try {
    work(
      () =>
        take.mock.results.reduce((sum, { value }) => sum + (value as { bytes: number }).bytes, 0) -
        give.mock.calls.reduce((sum, [{ bytes }]) => sum + bytes, 0),
    );
  } finally {
    vi.restoreAllMocks();
  }
}

describe("what a caller holds outlives the solve's memory", () => {
  test("a solution, and the last step of a monitor or a stepper", () => {
    let last!: Step<unknown>;
    const solution = solve(DECAY, { ...TIGHT, params: { k: 2 }, monitor: (step) => void (last = step) });
    const stepper = begin(DECAY, TIGHT);
    while (stepper.step());
    overwriteFreedMemory();
    expectNear(solution.at(0.7).z, 2 * Math.exp(-1.4), 1e-8);
    expectNear(last.y[last.indexOf("y")], Math.exp(-4), 1e-8);
    expectNear(stepper.yp[stepper.indexOf("y")], -Math.exp(-2), 1e-6);
    expectNear(stepper.state.z, Math.exp(-2), 1e-8);
    stepper.y.fill(7);
    expectNear(stepper.finish().final.y, Math.exp(-2), 1e-8);
  });

  test("the results and meshes of a solve whose mesh moved", () => {
    const solution = solve(FRONT, { rtol: 1e-4 });
    const before = structuredClone([solution.at(0.4), solution.final]);
    overwriteFreedMemory();
    expect([solution.at(0.4), solution.final]).toEqual(before);
    expect(solution.mesh.x).toEqual(solution.final.x);
  });

  test("an instance, which can be solved again", () => {
    const { instance, settings } = prepare(DECAY, { params: { k: 3 } });
    const first = integrate(instance, settings).recording.lastRow?.values;
    overwriteFreedMemory();
    expect(addressOf(instance.data)).toBe(0);
    expect(integrate(instance, settings).recording.lastRow?.values).toEqual(first);
  });

  test("equations that were bound during another solve", () => {
    let equations!: ReturnType<typeof equationsOf>;
    solve(DECAY, { monitor: () => ((equations = equationsOf(DECAY, { params: { k: 3 } })), "stop") });
    overwriteFreedMemory();
    const out = new Float64Array(equations.size);
    equations.residual(0, equations.y0, new Float64Array(equations.size), out);
    expect(Math.max(...out.map(Math.abs))).toBe(3);
  });
});

describe("solves do not disturb each other", () => {
  const expected = solve(PULSED, { until: 9 }).final;

  test("when they take turns, and some end on the way", () => {
    const steppers = [1, 9, 4, 9].map((until) => begin(PULSED, { until }));
    while (steppers.map((stepper) => stepper.step()).includes(true)) solve(DECAY);
    expect([steppers[1].finish().final, steppers[3].finish().final]).toEqual([expected, expected]);
  });

  test("when one runs in another's monitor", () => {
    const monitor = ({ t }: Step<unknown>): void =>
      expectNear(solve(DECAY, { ...TIGHT, until: t }).final.y, Math.exp(-t), 1e-8);
    expect(solve(PULSED, { until: 9, monitor }).final).toEqual(expected);
  });
});

describe("the memory", () => {
  test("is freed when an exception passes", () => {
    const monitor = ({ t }: Step<unknown>): void => {
      if (t > 1) throw new RangeError("Enough.");
    };
    countingBytes((inUse) => {
      expect(() => solve(PULSED, { method: "dopri5" })).toThrow(OptionError);
      expect(() => solve(DECAY, { monitor })).toThrow(RangeError);
      const stepper = begin(DECAY, { ...TIGHT, monitor });
      expect(() => {
        while (stepper.step());
      }).toThrow(RangeError);
      expect(inUse()).toBe(0);
      overwriteFreedMemory();
      const { status, final } = stepper.finish();
      expect(status).toBe("stopped");
      expectNear(final.y, Math.exp(-stepper.t), 1e-8);
    });
  });

  test.each([
    ["events", PULSED, 400],
    ["jumps in a constraint", CHARGED, 40],
    ["remeshings", FRONT, 1],
  ])("does not grow with the number of %s", (_, model, until) => {
    countingBytes((inUse) => {
      const stepper = begin(model, { rtol: 1e-4, times: [] });
      const peakUpTo = (t: number): number => {
        let peak = 0;
        while (stepper.t < t && stepper.step()) peak = Math.max(peak, inUse() / stepper.y.length);
        return peak;
      };
      const early = peakUpTo(until / 8);
      expect(peakUpTo(until)).toBeLessThan(1.5 * early);
      const { events, stats } = stepper.finish();
      expect(events.length + (stats.remeshings ?? 0)).toBeGreaterThan(20);
    });
  });

  test("holds each vector that the equations, switches, events and requirements are given", () => {
    const strays = new Set<string>();
    const checked =
      (name: string, evaluation: Evaluation): Evaluation =>
      (t, ...vectors) => {
        if (vectors.some((vector) => addressOf(vector) === 0)) strays.add(name);
        evaluation(t, ...vectors);
      };
    const { equations, switches, events, requirements } = PULSED as Required<Model>;
    const { residual, jacobian } = equations;
    const model = {
      ...PULSED,
      equations: { ...equations, residual: checked("residual", residual), jacobian: checked("jacobian", jacobian) },
      switches: { ...switches, gauges: checked("gauges", switches.gauges) },
      events: { ...events, conditions: checked("conditions", events.conditions) },
      requirements: { ...requirements, excess: checked("excess", requirements.excess) },
    };
    solve(model, { until: 9, method: "bdf", linear: "dense" });
    expect([...strays]).toEqual([]);
  });
});

// Last, since it uses up the engines until the garbage collector has run.
test("200 abandoned steppers leave later solves right", () => {
  const steppers = Array.from({ length: 200 }, () => begin(DECAY, TIGHT));
  expectNear(solve(DECAY, TIGHT).final.y, Math.exp(-2), 1e-8);
  for (const stepper of [steppers[0], steppers[199]]) {
    while (stepper.step());
    expectNear(stepper.state.y, Math.exp(-2), 1e-8);
  }
});
