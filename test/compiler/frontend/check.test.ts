import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { build, link } from "../../../tools/library/build.js";
import { compiled, scratchFolder, solved, TIGHT } from "../../support.js";
import { expectClose, REST, valuesOf } from "../support.js";

describe("declarations", () => {
  test("stand in any order, and a parameter follows another unless it is set", () => {
    const model = compiled(
      "time 0 .. T\ny' = k2\nparam k2 = 2 * k, T = k\nvar y = start\nlet start = k + t\nparam k = 1",
    );
    const ends = [{}, { k: 2 }, { k: 2, k2: 1 }].map((params) => solve(model, { params }).final.y);
    expectClose(ends, [3, 10, 4], 1e-9);
  });

  test("the model is named by its heading, or else by its file", () => {
    expect([`model Rod${REST}`, REST].map((text) => compiled(text).name)).toEqual(["Rod", "model"]);
  });

  test("results are the unknowns and outputs, and not the lets", () => {
    expect(Object.keys(solved(`output o = a\nlet a = 1${REST}`).final)).toEqual(["clock", "o"]);
  });

  test("`solver` gives defaults", () => {
    const { defaults } = compiled(
      `const digits = 8\nsolver { rtol = 10^-digits\n method = "bdf", linear = dense }${REST}`,
    );
    expect(defaults).toEqual({ rtol: 1e-8, method: "bdf", linear: "dense" });
  });

  test("higher derivatives, backward in time", () => {
    const { final } = solved("var x = 0\ndiff(x, t, 2)' = -x'\ninitial { x' = 1; x'' = 0 }\ntime 0 .. -2", TIGHT);
    expectClose([final.x], [Math.sin(-2)], 1e-8);
  });
});

describe("arrays", () => {
  const ARRAYS = `const N = 3, from[1..N] = [2, 3, 1], m[0..1, -1..0] = [[1, 2], [3, -4]], s[i in 1..9] = sum(i * j for j in 1..2)
    param k = 2, p[i in 1..N] = i^2, q[i in 1..N] = [k, 2 * k, i], flat[1..N, 1..2] = 5, none[1..0] = 1 / 0
    let r[i in 1..N, j in 1..N] = p[i] - p[j] * t`;
  // prettier-ignore
  test.each([
    ["m[1, -1] + m[0, 0]", 5], ["p[from[from[1]]]", 9], ["flat[3, 2]", 5], ["r[3, 2]", 5], ["r[1, 2]' + r'[1, 3]", -13],
    ["sum(q[i] * 10^i for i in 1..N)", 3420], ["product(p[i] for i in 1..N)", 36],
    ["sum(none[i] for i in 1..0) + product(k for i in 3..1)", 1], ["sum(i for i in N-1..N+1)", 9],
    ["sum(p[j] for i in 1..N, j in i+1..N)", 22], ["sum(r[i, j]^2 for i in 1..N, j in 1..N if i < j)", 98],
    ["sum(p[i+1] for i in 1..N if i < N)", 13], ["sum(if i == 1 then 0 else p[i-1] for i in 1..N)", 5],
    ["sum(if i > 1 and p[i-1] > 1 then 1 else 0 for i in 1..N)", 1], ["sum(p[i/2] for i in 1..6 if mod(i, 2) == 0)", 14],
    ["sum(p[ceil(i/2)] for i in 1..6)", 28], ["sum(k for k in 1..N) + k", 8], ["sum(s[s[n]] for n in 1..3)", 54],
    ["sum(j for i in 1..3, j in 1..sum(n for n in 1..i))", 28],
  ])("%s is %d", (text, value) => {
    expect(valuesOf(ARRAYS, text)).toEqual([value]);
  });

  test.each([3, 9])("filtered loops over a %i by as many array", (n) => {
    const { final } = solved(`var y[i in 1..${n}, j in 1..${n}] = i
      for i in 1..${n}, j in 1..${n} if i != j { y[i, j]' = j }
      for i in 1..${n}: y[i, i]' = -1
      for i in 1..0: y[i, 99]' = 1 / 0
      time 0 .. 1`);
    const wanted = Array.from({ length: n * n }, (_, k) => Math.floor(k / n) + (k % (n + 1) === 0 ? 0 : 2 + (k % n)));
    expectClose((final.y as number[][]).flat(), wanted, 1e-9);
  });

  test("a short sum in a long loop counts as short", () => {
    const band = "sum(k for i in 1..20000, j in max(1, i-1)..min(20000, i+1))";
    expect(valuesOf("param k = 1", band)).toEqual([59998]);
  });
});

describe("functions and partial", () => {
  const FUNCTIONS = `param k = 2, k2 = k^2, a[1..2] = [3, 4]
    var q[i in 1..2] = 0
    for i in 1..2: q[i]' = i
    fn long(u) { let w = u + 1, v = w * w
      let k = 10; v * k }
    fn V(t) = t^2, positive(u) = u > 0, item(i) = a[i], answer() = 42, tan(u) = 7
    fn force(u, w) = partial(u^2 * w, u), rate(u) = partial(u^2 * u', u) + u', slope(t) = partial(t^3, t)`;
  // prettier-ignore
  test.each([
    ["long(k)", 90], ["V(3)", 9], ["V(2 * t)'", 8], ["if positive(k) then answer() else 0", 42], ["tan(1)", 7],
    ["sum(item(i) for i in 1..2)", 7], ["partial(q[1] * q[2]^2, q[2])", 4], ["partial(q[2] * q[2]'^2, q[2]')", 8],
    ["sum(i * partial(sum(a[j] * q[j]^2 for j in 1..2), q[i]) for i in 1..2)", 38], ["partial(k * k2, k)", 12],
    ["partial(a[1] * a[2]^2, a[2])", 24], ["force(q[2], q[2])", 8], ["force(3, 1)", 6], ["rate(q[2])", 10], ["slope(2)", 12],
  ])("%s is %d", (text, value) => {
    expectClose(valuesOf(FUNCTIONS, text), [value], 1e-9);
  });

  test("an argument that `partial` takes keeps its derivative in space", () => {
    const text = "domain x in 0 .. 1\nvar u(x) = x\nu' = 0\nfn f(q) = partial(q^2, q) + diff(q, x)";
    expectClose(valuesOf(text, "at(f(u), x = 0.5)"), [2], 1e-9);
  });

  test("a parameter that is set no longer follows the one it is differentiated by", () => {
    expect(solve(compiled(FUNCTIONS + REST, ["partial(k * k2, k)"]), { params: { k2: 5 } }).final).toEqual({
      "partial(k * k2, k)": 5,
    });
  });
});

describe("settings", () => {
  const text = `const N = 2\nparam k = 1, a[i in 1..N] = k * i\noutput o = sum(a[i] for i in 1..N)${REST}`;
  const withSettings = (settings: string) =>
    build(
      "model.mol",
      { set: settings.split(" ").map((pair) => pair.split("=") as [string, string]), print: [] },
      text,
    );

  // prettier-ignore
  test.each([
    ["N=4", 10], ["k=2*N", 12], ["k=5 k=2", 6], ["a=7", 14], ["a=[3,4]", 7], ["a[2]=9", 10], ["a=0 a[N]=9 N=3", 9],
  ])("%s", (settings, value) => {
    expect(solve(link(withSettings(settings).modules ?? [])).final.o).toBe(value);
  });

  // prettier-ignore
  test.each([
    ["kk=1", "unknown-name"], ["clock=1", "option"], ["a[3]=1", "index-range"], ["a[1]=[1,2]", "wrong-kind"], ["k[1]=1", "shape"],
    ["k=t", "not-constant"], ["k=1/0", "not-finite"], ["k=", "syntax"],
  ])("%s is refused as %s", (settings, code) => {
    expect(withSettings(settings).diagnostics).toMatchObject([{ code, file: "--set" }]);
  });
});

describe("import", () => {
  function importing(main: string, files: Record<string, string>) {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return build(join(folder, "main.mol"), { set: [], print: [] }, main + REST);
  }

  test("brings constants, parameters and functions once, even in a circle, and leaves the rest", () => {
    const { modules } = importing('import "a.mol", "./b.mol"\noutput o = f(c)', {
      "a.mol": 'import "b.mol"\nfn f(u) = k * u\nvar other = 1\nother\' = 1\ntime 0 .. 9',
      "b.mol": 'import "a.mol"\nparam k = 2\nconst c = 3',
    });
    const { final } = solve(link(modules ?? []), { params: { k: 5 } });
    expect([Object.keys(final), final.o]).toEqual([["clock", "o"], 15]);
  });

  test.each([
    ["fn f(u) = k * u", "unknown-name", "a.mol"],
    ["fn f(u) = u +* 1", "syntax", "a.mol"],
    ["fn f(u) = u\nconst k = 1", "duplicate", "main.mol"],
  ])("%j is one %s fault, in %s", (text, code, file) => {
    const { diagnostics } = importing('import "a.mol"\nparam k = 1\noutput o = f(1)', { "a.mol": text });
    expect(diagnostics).toMatchObject([{ code, file: expect.stringContaining(file) }]);
  });
});
