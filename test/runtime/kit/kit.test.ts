import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { patternOfRows } from "../../../common/pattern.js";
import { begin, handWritten, OptionError, solve, SolveError } from "../../../runtime/index.js";
import { colourColumns } from "../../../runtime/analysis/hand-written/colouring.js";
import { compiled, expectNear, TIGHT } from "../../support.js";

const DECAY = compiled("var y[1..2] = 1, z\n for i in 1..2: y[i]' = -i * y[i]\n z = 2 * y[1]\n time 0 .. 2");

describe("stepping", () => {
  test("takes the steps that solve takes", () => {
    const stepper = begin(DECAY);
    const times = [stepper.t];
    while (stepper.step()) {
      times.push(stepper.t);
      expectNear(stepper.y[stepper.indexOf("y[2]")], Math.exp(-2 * stepper.t), 1e-6);
    }
    expect(times).toEqual(solve(DECAY).t);
    expect(stepper.finish()).toMatchObject({ status: "ok", final: solve(DECAY).final });
  });

  test("two solves can take turns, and one can end early", () => {
    const [first, second] = [begin(DECAY, TIGHT), begin(DECAY, { ...TIGHT, until: -1 })];
    while (first.t < 1) for (const stepper of [first, second]) stepper.step();
    expectNear(second.state.z, 2 * Math.exp(-second.t), 1e-8);
    expect(first.finish().status).toBe("stopped");
    expect(first.step()).toBe(false);
  });

  test("a failure is thrown with what was reached", () => {
    const stepper = begin(compiled("var y = 1\n y' = y^2\n time 0 .. 2"));
    expect(() => {
      while (stepper.step());
    }).toThrow(SolveError);
    expectNear(stepper.finish().at(0.5).y, 2, 1e-5);
  });

  test("an unknown name gets a suggestion", () => {
    expect(() => begin(DECAY).indexOf("y[3]")).toThrow("y[1]");
  });
});

describe("a monitor", () => {
  test("stops the solve", () => {
    const { status, t, final } = solve(DECAY, {
      times: [0.1, 1.9],
      monitor: ({ state }) => Number(state.z) < 1 && "stop",
    });
    expect([status, t.length]).toEqual(["stopped", 2]);
    expectNear(final.z, 2 * Math.exp(-t[1]), 1e-6);
  });

  test("restarts it from changed values, and algebraic unknowns follow", () => {
    let doubled = false;
    const solution = solve(DECAY, {
      ...TIGHT,
      monitor(step) {
        if (doubled || step.t < 1) return undefined;
        doubled = true;
        step.y[step.indexOf("y[1]")] *= 2;
        return "restart";
      },
    });
    expectNear(solution.at(0.9).z, 2 * Math.exp(-0.9), 1e-9);
    expectNear(solution.final.z, 4 * Math.exp(-2), 1e-9);
  });

  test("that changes values without a restart changes nothing", () => {
    expect(solve(DECAY, { monitor: ({ y, t }) => void (t > 0 && y.fill(7)) }).at(1.5)).toEqual(solve(DECAY).at(1.5));
  });

  test("with a misspelt order is a wrong call", () => {
    expect(() => solve(DECAY, { monitor: () => "Stop" })).toThrow(OptionError);
  });
});

describe("hand-written equations", () => {
  test.each(["radau", "bdf"] as const)("solve Robertson's DAE from a poor guess, by %s", (method) => {
    const model = handWritten({
      interval: [0, 40],
      start: [1, 0, 0.5],
      scale: [1, 1e-5, 1],
      residual(_, [a, b, c], yp, out) {
        out[0] = yp[0] + 0.04 * a - 1e4 * b * c;
        out[1] = yp[1] - 0.04 * a + 1e4 * b * c + 3e7 * b * b;
        out[2] = a + b + c - 1;
      },
    });
    // Hairer and Wanner's value at t = 40.
    expectNear(solve(model, { method, rtol: 1e-8 }).final.y[0], 0.7158270687, 1e-7);
  });

  test("a tridiagonal Jacobian costs four evaluations, whatever its size", () => {
    const n = 2000;
    let calls = 0;
    const model = handWritten({
      interval: [0, 0.1],
      start: Array.from({ length: n }, (_, i) => Math.sin((Math.PI * (i + 1)) / (n + 1))),
      columnsOf: (i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < n),
      rhs(_, y, out) {
        calls++;
        for (let i = 0; i < n; i++)
          out[i] = ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < n - 1 ? y[i + 1] : 0)) * (n + 1) ** 2;
      },
    });
    calls = 0;
    const { final, stats } = solve(model, { method: "radau", times: [] });
    expectNear(final.y[n / 2], Math.exp(-0.1 * Math.PI ** 2), 1e-6);
    expect(calls).toBe(stats.residuals + 4 * stats.jacobians);
  });

  test.each([
    [{ interval: [0, 1], start: [1] }, "either"],
    [{ interval: [0], start: [1], rhs: () => 0 }, "interval"],
    [{ interval: [0, 1], start: [], rhs: () => 0 }, "start"],
    [{ interval: [0, 1], start: [1], rhs: () => 0, columnsOf: () => [1] }, "0 to 0"],
  ])("are checked: %j", (given, words) => {
    expect(() => handWritten(given as never)).toThrow(words);
  });
});

test("no two columns of one colour share a row", () => {
  fc.assert(
    fc.property(fc.array(fc.uniqueArray(fc.nat(11), { maxLength: 5 }), { minLength: 12, maxLength: 12 }), (rows) => {
      const groups = colourColumns(patternOfRows(rows), 12);
      expect(groups.flat().sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
      for (const group of groups)
        for (const row of rows) expect(row.filter((column) => group.includes(column)).length).toBeLessThan(2);
    }),
    { seed: 2 },
  );
});
