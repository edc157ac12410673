import { describe, expect, test } from "vitest";
import type { Method } from "../../common/choices.js";
import { begin, estimateError, OptionError, solve, type Model, type SolveOptions } from "../../runtime/index.js";
import { compiled } from "../support.js";

/** MODELC_SEEDS=100-999 searches further. */
const [FIRST, LAST] = (process.env.MODELC_SEEDS ?? "1-3").split("-").map(Number);
const SEEDS = Array.from({ length: LAST - FIRST + 1 }, (_, k) => FIRST + k);
const METHODS: Method[] = [
  "auto",
  "radau",
  "bdf",
  "blend",
  "rosenbrock",
  "dopri5",
  "adams",
  "rkc",
  "theta",
  "theta-switch",
];
const STIFF: Method[] = ["auto", "bdf", "blend", "rosenbrock"];

class Random {
  constructor(private state: number) {
    for (let k = 0; k < 3; k++) this.between(0, 1);
  }

  between(low: number, high: number): number {
    this.state = (this.state * 48271) % 2147483647;
    return low + ((high - low) * this.state) / 2147483647;
  }

  decades(low: number, high: number): number {
    return 10 ** this.between(low, high);
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const keyed = items.map((item) => [this.between(0, 1), item] as const);
    return keyed.sort(([a], [b]) => a - b).map(([, item]) => item);
  }
}

/** Each model has an output `answer`, which is 1 at the end. */
function outcomesOf(model: Model, methods: readonly Method[], options: SolveOptions<never> = {}, usual = 2e-3) {
  return methods.flatMap((method) => {
    try {
      const { final, warnings, stats } = solve(model, { ...options, method, times: [] });
      const within = /theta|rkc/.test(method) ? 0.05 : usual;
      const isRight = Math.abs(Number(final.answer) - 1) < within;
      return [{ method, isRight, codes: warnings.map(({ code }) => code), steps: stats.steps }];
    } catch (error) {
      if (error instanceof OptionError) return [];
      throw error;
    }
  });
}

function expectRight(text: string, methods = METHODS, options: SolveOptions<never> = {}, usual = 2e-3) {
  const outcomes = outcomesOf(compiled(text), methods, options, usual);
  expect(outcomes.length).toBeGreaterThan(0);
  for (const outcome of outcomes) expect.soft(outcome, text).toMatchObject({ isRight: true, codes: [] });
  return outcomes;
}

describe.each(SEEDS)("seed %i", (seed) => {
  test("a driven decay is right in any units", () => {
    const random = new Random(seed);
    const [size, rate, end] = [random.decades(-30, -7), random.decades(-6, 12), random.between(2, 3) + 2 * Math.PI];
    const exact = (size * (Math.sin(end) - Math.cos(end) + Math.exp(-end))) / 2;
    const [flow, rest] = [
      `${rate} * (${size} * sin(${rate} * t) - q)`,
      `output answer = q / ${exact}\ntime 0 .. ${end / rate}`,
    ];
    expectRight(seed % 2 ? `var q = 0\nq' = ${flow}\n${rest}` : `var q = 0, i\nq' = i\ni = ${flow}\n${rest}`);
  });

  test("a seed grows on time, however it is sown", () => {
    const random = new Random(seed);
    const [first, rate] = [random.decades(-18, -10), random.decades(-5, 5) * (seed % 2 ? 1 : -1)];
    const growth = `y' = ${rate} * y * (1 - y)`;
    const sown = [
      `var y = ${first}\n${growth}`,
      `var y\ninitial { y = ${first} }\n${growth}`,
      `var y = 0\ny' = ${rate} * (${first} + y) * (1 - y)`,
    ][seed % 3];
    expectRight(`${sown}\noutput answer = 2 * y\ntime 0 .. ${-Math.log(first) / rate}`);
  });

  test("a population that dips is right, or says so", () => {
    const random = new Random(seed);
    const [size, depth, span] = [random.decades(-3, 9), random.between(50, 150), random.decades(-4, 6)];
    const rate = `${(4 * depth) / span} * (2 * t / ${span} - 1)`;
    const equations =
      seed % 2 ? `var y = ${size}\ny' = ${rate} * y` : `var y = ${size}, net\ny' = net\nnet = y * ${rate}`;
    const text = `${equations}\noutput answer = y / ${size}\ntime 0 .. ${span}`;
    for (const { isRight, codes, method } of outcomesOf(compiled(text), METHODS))
      expect.soft(isRight || codes.includes("below-tolerance"), `${method}\n${text}`).toBe(true);
  });

  test("a pyrolysis keeps its invariant, in any order and spelling", () => {
    const random = new Random(seed);
    const product = (...factors: string[]) => random.shuffled(factors).join(" * ");
    const rates = [
      ["7.89e-10", "a"],
      ["1.13e9", "b", "c"],
      ["1.1e7", "a", "c"],
      ["1.13e3", "d"],
    ];
    const signs = { a: "- - ", b: "+-  ", c: "+--+", d: "  +-" };
    const equations = Object.entries(signs).map(([name, row]) => {
      const terms = rates.flatMap((rate, k) => (row[k] === " " ? [] : `${row[k]} ${product(...rate)}`));
      return `${name}' = 0 ${random.shuffled(terms).join(" ")}`;
    });
    const text = `var a = 1.76e-3, b = 0, c = 0, d = 0\n${random.shuffled(equations).join("\n")}`;
    // It ends 12 decades below its peak, whose last places decide its third digit.
    expectRight(`${text}\noutput answer = b / 8.8612e-23\ntime 0 .. 1e13`, STIFF, { atol: 1e-27 }, 0.01);
  });

  test("a fast oscillation that is not excited costs few steps", () => {
    const random = new Random(seed);
    const [w, damping] = [random.decades(4, 6), random.decades(-4, -2)];
    const force = `-${w * w} * (x - cos(t)) - ${damping * w} * (v + sin(t)) - cos(t)`;
    const text = `var x = 1, v = 0\nx' = v\nv' = ${force}\noutput answer = x / cos(6)\ntime 0 .. 6`;
    expect(expectRight(text, ["auto"])[0].steps).toBeLessThan(2000);
  });
});

test.each([
  ["cancels in time", "var x = 1, d = 0, e = 0\nd' = sin(t)^2 + cos(t)^2 - 1\ne' = d"],
  ["cancels among unknowns", "var x = 1, b = 3, s = 0\nb' = -b\ns' = 3 * x - b - s"],
  ["is algebraic", "var x = 1, b = 3, z, s = 0\nb' = -b\nz = 3 * x - b\ns' = z"],
  ["has a fading cause", "var x = 1, b = 3, c = 1, s = 0\nb' = -9 * b\nc' = -9 * c\ns' = 3 * c - b"],
  ["is exactly 0", "var x = 1, z = 0\nz' = 20 * z"],
])("an unknown that %s does not stall the solve", (_, noise) => {
  const text = `${noise}\nx' = -x\noutput answer = x / exp(-3)\ntime 0 .. 3`;
  const unsized = outcomesOf(compiled(text), METHODS, { atol: 1e-9 });
  for (const [k, { steps }] of expectRight(text).entries()) expect(steps).toBeLessThan(unsized[k].steps + 1000);
});

test("a tiny field is right, also on a moving mesh", () => {
  for (const options of ["", "remesh x"])
    expectRight(
      `domain x in 0 .. 1 { points = 81 }
       ${options}
       var u(x) = 0
       u' = diff(u, x, 2) + 1e-15 * sin(pi * x) * cos(30 * t)
       at x = 0: u = 0
       at x = 1: u = 0
       output answer = u(0.5) * (pi^4 + 900) / (1e-15 * (pi^2 * cos(30 * t) + 30 * sin(30 * t)))
       time 0 .. 2`,
      ["auto"],
    );
});

test("a network in loops, or re-rolled, keeps its invariant", () => {
  const copies = Array.from({ length: 300 }, (_, k) => k);
  const written = copies.map(
    (k) => `var a${k} = 1.76e-3, b${k} = 0, c${k} = 0, d${k} = 0
      a${k}' = -7.89e-10 * a${k} - 1.1e7 * a${k} * c${k}
      b${k}' = 7.89e-10 * a${k} - 1.13e9 * b${k} * c${k}
      c${k}' = 7.89e-10 * a${k} - 1.13e9 * b${k} * c${k} - 1.1e7 * a${k} * c${k} + 1.13e3 * d${k}
      d${k}' = 1.1e7 * a${k} * c${k} - 1.13e3 * d${k}`,
  );
  const looped = `const S[1..4, 1..4] = [[-1, 0, -1, 0], [1, -1, 0, 0], [1, -1, -1, 1], [0, 0, 1, -1]]
    var y[n in 1..260, i in 1..4] = if i == 1 then 1.76e-3 else 0
    let r[n in 1..260, j in 1..4] = if j == 1 then 7.89e-10 * y[n, 1] else if j == 2 then 1.13e9 * y[n, 2] * y[n, 3] else if j == 3 then 1.1e7 * y[n, 1] * y[n, 3] else 1.13e3 * y[n, 4]
    for n in 1..260, i in 1..4: y[n, i]' = sum(S[i, j] * r[n, j] for j in 1..4)
    let b0 = y[1, 2]`;
  for (const text of [written.join("\n"), looped])
    expectRight(`${text}\noutput answer = b0 / 8.8612e-23\ntime 0 .. 1e13`, ["radau"], { rtol: 1e-4, atol: 1e-26 });
});

describe("a picofarad's charge", () => {
  const circuit = (options = "") =>
    compiled(`var q = 0 ${options}\nq' = (sin(1e9 * t) - q / 1e-12) / 1e3\noutput v = q / 1e-12\ntime 0 .. 1e-7`);
  const [model, exact] = [circuit(), (Math.sin(100) - Math.cos(100)) / 2];

  test("is the same for a monitor and a stepper, which see one solve", () => {
    const times: number[] = [];
    const { final, stats } = solve(model, { monitor: ({ t }) => void times.push(t) });
    expect(times).toHaveLength(stats.steps + 1);
    expect(final.v).toBeCloseTo(exact, 4);
    expect(solve(model).final).toEqual(final);
    const stepper = begin(model);
    while (stepper.step());
    expect(stepper.finish().final).toEqual(final);
  });

  test("keeps a tolerance that is given", () => {
    const steps = solve(model).stats.steps;
    expect(solve(model, { atol: 1e-9 }).stats.steps).toBeLessThan(steps / 5);
    expect(solve(circuit("{ scale = 2 }")).stats.steps).toBeLessThan(steps / 5);
  });

  test("has its true error estimated, and summed up, if that tolerance is far too large", () => {
    const { solution, final, time } = estimateError(model, { atol: 1e-6, method: "bdf" });
    const error = Math.abs(Number(solution.final.v) - exact);
    expect(error).toBeGreaterThan(1e-3);
    expect(Number(final.v) / error).toBeCloseTo(1, 2);
    expect(time).toBeCloseTo(Number(final.v) / Math.abs(Number(solution.final.v)), 9);
  });
});

test("the error of a population that never came back is estimated", () => {
  const model = compiled("var y = 1\ny' = (if t < 50 then -1 else 1) * y\ntime 0 .. 100");
  const { solution, final } = estimateError(model, { method: "radau" });
  expect(Number(final.y) / Math.abs(Number(solution.final.y) - 1)).toBeCloseTo(1, 3);
});

test("an unknown that is first small after the trial has ended draws a warning", () => {
  const text = "var x = 1, v = 0, q = 0\nx' = v\nv' = -x\nq' = if t > 9000 then 1e-20 else 0\ntime 0 .. 9010";
  expect(solve(compiled(text), { times: [] }).warnings).toMatchObject([{ code: "below-tolerance", line: 1 }]);
});
