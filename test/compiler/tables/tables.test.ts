import { rmSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lookUp } from "../../../compiler/ir/tables/helpers.js";
import { tableOf } from "../../../compiler/ir/tables/pieces.js";
import { solve, SolveError } from "../../../runtime/index.js";
import { build, link } from "../../../tools/library/build.js";
import { expectNear, TIGHT } from "../../support.js";
import { folderWith } from "../../tools/folder.js";
import { builtWith, csvOf, modelWith } from "./support.js";

const RAMP = csvOf([1, 2, 4], [1, 3, 2]);
const table = (options = "") => `table f from "d.csv" { ${options} }\n`;
const integral = (options: string, interval: string, of = "f(t)") =>
  `${table(options)}var v = 0\nv' = ${of}\ntime ${interval}`;
const cubic = (x: number[], y: number[]) => tableOf(x, y, { degree: 3, outside: "hold" } as never);

describe("in time", () => {
  // The cubic's slopes are 17/6, 0 and -3/2, and a piece adds h²(m₀ - m₁)/12 to the trapezoid.
  test.each([
    ["", "0 .. 5", 1 + 2 + 5 + 2],
    ["", "5 .. 0", -10],
    ["interpolation = step", "0 .. 5", 1 + 1 + 6 + 2],
    ["interpolation = step", "5 .. 0", -10],
    ["interpolation = cubic", "0 .. 5", 10 + 17 / 72 + 0.5],
    ["outside = error", "1 .. 4", 7],
    ["outside = periodic", "-5 .. 8", 4 * 7 + 2],
    ["outside = periodic, interpolation = step", "8 .. -5", -(4 * 7 + 1)],
  ])("{ %s } over %s", (options, interval, expected) => {
    expectNear(solve(modelWith(RAMP, integral(options, interval)), TIGHT).final.v, expected, 1e-9);
  });

  test.each(["radau", "bdf", "rosenbrock", "dopri5", "adams", "theta", "rkc"] as const)(
    "%s steps over no pulse",
    (method) => {
      const pulse = csvOf([0, 700, 700 + 1e-6, 700 + 2e-6, 1000], [0, 0, 1e6, 0, 0]);
      for (const kind of ["linear", "step", "cubic"])
        expectNear(
          solve(modelWith(pulse, integral(`interpolation = ${kind}`, "0 .. 1000")), { method }).final.v,
          1,
          1e-3,
        );
    },
  );

  test("a step has its row's value from that row on", () => {
    const model = modelWith(RAMP, `${table("interpolation = step")}var z\nz = f(t)\noutput w = f(t)\ntime 0 .. 5`);
    const solution = solve(model, { times: [1.999, 2, 4] });
    expect(solution.t.map((t) => solution.at(t))).toEqual([1, 3, 2].map((z) => ({ z, w: z })));
  });

  test("a condition on a table is located, also on the crest of a cubic's slope", () => {
    const events = (options: string, condition: string) =>
      solve(modelWith(csvOf([0, 1, 2, 3], [0, 0, 1, 1]), `${integral(options, "0 .. 3")}\nwhen ${condition}: v := 0`))
        .events;
    expectNear(events("", "f(t) > 0.25")[0].t, 1.25, 1e-12);
    expectNear(events("interpolation = step", "f(t) > 0.25")[0].t, 2, 1e-12);
    expectNear(events("interpolation = cubic", "f(t)' > 1.5 - 6e-6")[0].t, 1.499, 1e-9);
  });

  test("index reduction differentiates it", () => {
    const model = modelWith(RAMP, `${table()}var q, i\nq' = i\nq = f(2 * t)\ntime 0 .. 3`);
    const solution = solve(model);
    expect([0.25, 0.75, 1.5, 2.5].map((t) => solution.at(t).i)).toEqual([0, 4, -1, 0].map((i) => expect.closeTo(i, 8)));
  });

  test("the work is in proportion to the rows", () => {
    const x = Array.from({ length: 2001 }, (_, k) => k / 400);
    const { final, stats } = solve(
      modelWith(
        csvOf(
          x,
          x.map((_, k) => k % 2),
        ),
        integral("", "0 .. 5"),
      ),
    );
    expectNear(final.v, 2.5, 1e-9);
    expect(stats.steps).toBeLessThan(3 * x.length);
  });
});

describe("on other arguments", () => {
  test("an unknown", () => {
    // y' = 1 until y = 1, then 2y - 1 until y = 2, then 4 - y/2.
    const { final } = solve(modelWith(RAMP, `${table()}var y = 0\ny' = f(y)\ntime 0 .. 2`), TIGHT);
    expectNear(final.y, 8 - 6 * Math.exp(-(1 - Math.log(3) / 2) / 2), 1e-8);
  });

  test("an unknown, with rows that are finer than its tolerance", () => {
    const x = Array.from({ length: 1001 }, (_, k) => 1000 + k / 1000);
    const text = `${table()}var s = 1000, v = 0\ns' = 1\nv' = f(s)\ntime 0 .. 1`;
    expectNear(
      solve(
        modelWith(
          csvOf(
            x,
            x.map((_, k) => k % 2),
          ),
          text,
        ),
        { rtol: 1e-5 },
      ).final.v,
      0.5,
      1e-3,
    );
  });

  test("constants, parameters and indices", () => {
    const text = `${table()}const c = f(1.5)\nparam a = 3, b = f(a)\nvar y[1..100] = c\nfor i in 1..100: y[i]' = b * f(i / 10)\ntime 0 .. 1`;
    expectNear((solve(modelWith(RAMP, text), { params: { a: 2 } }).final.y as number[])[29], 2 + 3 * 2.5, 1e-9);
  });

  const rod = (options: string, domain: string, flux: string) =>
    `${table(options)}param a = 1\ndomain x in ${domain}\nvar u(x) ~ 1\n0 = diff(${flux}, x)\nat x = 1: u = 1\nat x = 4: u = 2 * a\ntime 0 .. 1`;

  test("a coordinate, with steps at a break", () => {
    const model = modelWith(RAMP, rod("interpolation = step", "1 .. 4 { breaks = [2] }", "f(x) * diff(u, x)"), [
      "u(2)",
    ]);
    expectNear(solve(model).final["u(2)"], 1 + 1 / (1 + 2 / 3), 1e-9);
  });

  test("steps between mesh points get a warning", () => {
    const codes = (domain: string) =>
      builtWith(RAMP, rod("interpolation = step", domain, "f(x) * diff(u, x)")).diagnostics.map(({ code }) => code);
    expect([codes("1 .. 4"), codes("1 .. 4 { breaks = [2] }")]).toEqual([["jump"], []]);
  });

  test("a field, with sensitivities", () => {
    // The integral of f from 1 to u is linear in x: u² - u = (4a² - 2a) / 2 in the middle.
    const model = modelWith(csvOf([0.5, 9], [0, 17]), rod("", "1 .. 4", "f(u) * diff(u, x)"), ["u(2.5)"], ["a"]);
    const { final } = solve(model);
    expectNear(final["u(2.5)"], (1 + Math.sqrt(5)) / 2, 1e-4);
    expectNear(final["d(u(2.5))/d(a)"], 3 / Math.sqrt(5), 1e-4);
  });

  test("the slope at the last row is that of the last piece", () => {
    const text = `${table()}domain x in 1 .. 4\nvar u(x) = diff(f(x), x)\nu' = 0\ntime 0 .. 1`;
    expectNear((solve(modelWith(RAMP, text)).final.u as number[]).at(-1), -0.5, 1e-12);
  });

  test.each(["linear", "step", "cubic"])("sensitivity to a delay moves the rows of a %s table", (kind) => {
    const text = `param a = 0.25\n${integral(`interpolation = ${kind}`, "0 .. 5", "f(t - a)")}`;
    expectNear(solve(modelWith(RAMP, text, [], ["a"]), TIGHT).final["d(v)/d(a)"], 1 - 2, 1e-8);
  });

  test("sensitivity to a start crosses steps in an unknown", () => {
    const text = `${table("interpolation = step")}param a = 0\nvar y = a\ny' = f(y)\ntime 0 .. 2.5`;
    expectNear(solve(modelWith(RAMP, text, [], ["a"]), TIGHT).final["d(y)/d(a)"], 3, 1e-7);
  });
});

describe("outside = error", () => {
  const strict = table("outside = error");

  test.each([
    ["var v = 0\nv' = f(t)\ntime 1 .. 5", 4],
    ["var v = 0\nv' = 1\noutput w = f(t)\ntime 1 .. 5", 4],
    ["var v = 2\nv' = -1 + 1e-30 * f(v)\ntime 0 .. 5", 1],
    ["param a = 9, b = f(a)\nvar v = b\nv' = 0\ntime 0 .. 5", 0],
    ["domain x in 0 .. 4\nvar u(x) = f(x)\nu' = 0\ntime 0 .. 5", 0],
  ])("fails where %j leaves the table", (text, t) => {
    expect.assertions(3);
    try {
      solve(modelWith(RAMP, strict + text));
    } catch (error) {
      expect(error).toBeInstanceOf(SolveError);
      expect((error as SolveError).message).toContain("the table f is read within 1 .. 4");
      expectNear((error as SolveError).t, t, 1e-5);
    }
  });

  test("an event cannot assign from beyond it", () => {
    const model = modelWith(RAMP, `${strict}var v = 0\nv' = 1\nwhen t > 4.5: v := f(t)\ntime 0 .. 5`);
    expect(() => solve(model)).toThrow(SolveError);
  });

  test("a branch that is not taken does not count, nor a start value later on", () => {
    const text = `${strict}var v = f(t + 1)\nv' = if 1 <= t <= 4 then f(t) else 0\ntime 0 .. 5`;
    expectNear(solve(modelWith(RAMP, text)).final.v, 8, 1e-6);
  });
});

describe("the monotone cubic", () => {
  test("stays between its rows, and its derivatives are those of its values", () => {
    const rows = fc.array(fc.tuple(fc.integer({ min: 1, max: 50 }), fc.integer({ min: -3, max: 3 })), { minLength: 2 });
    const property = fc.property(rows, (gaps) => {
      let sum = 0;
      const [x, y] = [gaps.map(([gap]) => (sum += gap)), gaps.map(([, value]) => value ** 3)];
      const f = (order: number, at: number) => lookUp(cubic(x, y), order, at);
      for (let k = 1; k < x.length; k++) {
        const along = [0, 0.1, 0.5, 0.9, 1].map((share) => f(0, x[k - 1] + share * (x[k] - x[k - 1])));
        expect([along[0], along[4]]).toEqual([y[k - 1], y[k]]);
        expect(along).toEqual(along.toSorted((a, b) => (a - b) * (y[k] - y[k - 1])));
        const at = x[k] - 0.3;
        for (const order of [0, 1, 2])
          expectNear(f(order + 1, at), (f(order, at + 1e-5) - f(order, at - 1e-5)) / 2e-5, 1e-5);
        if (k < x.length - 1) expectNear(f(1, x[k] - 1e-9), f(1, x[k]), 1e-5);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("is of third order on smooth, monotone data", () => {
    const [coarse, fine] = [20, 40].map((n) => {
      const x = Array.from({ length: n + 1 }, (_, k) => k / n);
      const f = cubic(x, x.map(Math.exp));
      return Math.max(...x.slice(1).map((at) => Math.abs(lookUp(f, 0, at - 0.3 / n) - Math.exp(at - 0.3 / n))));
    });
    expectNear(Math.log2(coarse / fine), 3, 0.15);
  });
});

describe("files", () => {
  test("an imported table is found from its own file, is reported, and is part of the generated module", () => {
    const x = Array.from({ length: 600 }, (_, k) => k);
    const path = folderWith({
      "m.mol": `import "lib/site.mol"\nvar v = 0\nv' = twice(t) + read(t)\ntime 0 .. 2`,
      "lib/site.mol": 'table read from "d.csv"\nfn twice(s) = 2 * read(s)',
      "lib/d.csv": csvOf(x, x),
    });
    const { modules = [], dependencies } = build(path("m.mol"), { set: [], print: [] });
    expect(dependencies).toEqual(["m.mol", "lib/site.mol", "lib/d.csv"].map(path));
    rmSync(path("lib/d.csv"));
    expectNear(solve(link(modules)).final.v, 6, 1e-6);
  });

  test.each([
    ['table f from "none.csv"\nlet a = f(t)', "unreadable", "no such file"],
    ['table f "d.csv"\nlet a = f(t)', "syntax", "`from`"],
    [`${table()}let a = f`, "wrong-kind", "`f(t)`"],
    [`${table()}let a = f(t, 1)`, "arguments", "1 argument"],
    [table("interpolation = cubik"), "option", "`cubic`"],
    [table("y = 3"), "option", "from 1 to 2"],
    [`${table("outside = error")}const a = f(5)`, "outside-domain", "from 1 to 4"],
  ])("%j is a fault", (text, code, words) => {
    const { diagnostics } = builtWith(RAMP, `${text}\nvar v = 0\nv' = 1\ntime 0 .. 1`);
    expect(diagnostics.map((found) => found.code)).toEqual([code]);
    expect(diagnostics[0].message + diagnostics[0].mend).toContain(words);
  });
});
