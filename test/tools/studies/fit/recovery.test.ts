import { expect, test } from "vitest";
import { runFit } from "../../../../tools/studies/fit/fit.js";
import { planFit } from "../../../../tools/studies/fit/plan.js";
import type { FitResult } from "../../../../tools/library/index.js";
import { expectNear } from "../../../support.js";
import { evenly, noise } from "./support.js";

/** The data come from closed forms, so neither they nor their scatter owe anything to the solver. */
const PROBLEMS = [
  {
    kind: "an ODE",
    source: "param k1 = 2, k2 = 0.1\nvar A = 1, B = 0\nA' = -k1 * A\nB' = k1 * A - k2 * B\ntime 0 .. 6",
    truth: { k1: 0.9, k2: 0.3 },
    t: evenly(15, 6),
    exact: { A: (t: number) => Math.exp(-0.9 * t), B: (t: number) => 1.5 * (Math.exp(-0.3 * t) - Math.exp(-0.9 * t)) },
    fits: 80,
  },
  {
    kind: "a DAE of index 2",
    source: `param R = 1, C = 1
      var v = 0, across, i
      C * v' = i; across = R * i; v + across = 1
      var q, flow
      q' = flow; q = v
      time 0 .. 3`,
    truth: { R: 2, C: 0.4 },
    t: evenly(15, 3),
    exact: { i: (t: number) => Math.exp(-t / 0.8) / 2, flow: (t: number) => Math.exp(-t / 0.8) / 0.8 },
    fits: 50,
  },
  {
    kind: "a PDE",
    source: `param D = 0.12, height = 1.3
      domain x in 0 .. 1 { method = chebyshev, degree = 6, elements = 1 }
      var u(x) = height * sin(pi * x)
      u' = D * diff(u, x, 2)
      at x = 0: u = 0
      at x = 1: u = 0
      time 0 .. 2`,
    truth: { D: 0.1, height: 1.5 },
    t: evenly(12, 2),
    exact: {
      "u(0.3)": (t: number) => 1.5 * Math.sin(0.3 * Math.PI) * Math.exp(-0.1 * Math.PI ** 2 * t),
      "integral(u, x)": (t: number) => (3 / Math.PI) * Math.exp(-0.1 * Math.PI ** 2 * t),
    },
    fits: 40,
  },
];

const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;

test.each(PROBLEMS)(
  "the estimates for $kind scatter about the truth as their standard errors say",
  ({ source, truth, t, exact, fits }) => {
    const random = noise(7);
    const names = Object.keys(truth);
    const clean = Object.fromEntries(Object.entries(exact).map(([name, f]) => [name, t.map(f)]));
    const { study } = planFit("model.mol", { t, ...clean }, [], { source, fit: names, rtol: 1e-6, atol: 1e-9 });
    if (!study) throw new Error("The model has a fault.");
    const results = Array.from({ length: fits }, () => {
      const series = study.series.map((item) => ({ ...item, values: item.values.map((y) => y + 0.01 * random()) }));
      return (runFit({ ...study, series }) as { result: FitResult }).result;
    });
    expect(results.filter(({ status }) => status !== "ok")).toEqual([]);
    expect(results.filter(({ warnings }) => warnings.length > 0).length).toBeLessThanOrEqual(1);

    // Each bound is three standard deviations of what it bounds.
    const scores = Object.entries(truth).map(([name, value]) => {
      const error = Math.sqrt(mean(results.map(({ params }) => params[name].standardError ** 2)));
      return results.map(({ params }) => (params[name].value - value) / error);
    });
    for (const score of scores) {
      expectNear(mean(score), 0, 3 / Math.sqrt(fits));
      expectNear(Math.sqrt(mean(score.map((z) => z * z))), 1, 3 / Math.sqrt(2 * fits));
    }
    const [a, b] = scores;
    const observed = mean(a.map((z, k) => z * b[k])) / Math.sqrt(mean(a.map((z) => z * z)) * mean(b.map((z) => z * z)));
    const stated = mean(results.map(({ correlations }) => correlations[names[0]][names[1]]));
    expectNear(Math.atanh(observed), Math.atanh(stated), 3 / Math.sqrt(fits));
  },
);
