import { expect, test } from "vitest";
import { CATALOGUE } from "../../../compiler/diagnostics/catalogue.js";
import { expectFault } from "../support.js";

const ARRAY = "param a[1..3] = 1\n";

/** For each code: a model with that one fault, and words that must be said about it. */
// prettier-ignore
const FAULTS: Record<string, [text: string, words: string][]> = {
  unreadable: [['import "missing.mol"\nlet a = fromThere', "no such file"]],
  syntax: [["let a = 1 +* 2\nlet b = a", "Expected a value"]],
  limit: [["var y[1..1e8] = 1", "100,000,000 elements"], ["let a = sum(i for i in 1..1e12)", "limit"]],
  unsupported: [["param k = 1\ndomain x in 0 .. 1\nvar u(x) = 0\nu' = 1\nlet a = partial(integral(k * u, x), k)", "`partial`"]],
  data: [['table flow from "models/examples/inflow.csv" { y = "flwo" }\nlet a = flow(t)', 'no column "flwo"']],
  misplaced: [["for i in 1..2 { let a = i }\nlet b = a", "inside `for`"], ["clock := 1", "`when`"], ["stop", "when"]],
  duplicate: [
    ["param a = 1\nlet a = 2", "line 1"], ["model A\nmodel B", "already"], ["solver { rtol = 0.1, rtol = 0.1 }", "twice"],
    ["fn f(x, x) = x", "this function"], ["let a = sum(1 for i in 1..2, i in 1..2)", "index"],
  ],
  "unknown-name": [
    ["param alpha = 1\nlet a = aplha * aplha, b = aplha", "`alpha`"], ["let a = Sin(t)", "`sin`"], ["let a = ln(t)", "log("],
    ["let a = e^t", "exp("], ["let a = sin", "`sin(...)`"], ["let a = time", "`t`"], ["dclock/dt = 1", "`clock'`"],
    ["fn unused(x) = y", "`y`"],
  ],
  cycle: [["let a = b, b = a, c = a", "`a` -> `b` -> `a`"], ["fn f(n) = f(n - 1)", "recursive"]],
  "wrong-kind": [
    ["output a = t > 1", "then 1 else 0"], ["let a = if t then 1 else 0", "`t > 0`"], ["fn f(x) = x\nlet a = f", "`f(x)`"],
    [`${ARRAY}let b = a(1)`, "square brackets"], ["let a = clock(t)", "implied"], ["clock(0) = 1", "initial"],
    ["param k = 1\nlet a = k(1 + t)", "`k * (...)`"], ["let a = [1, 2]", "list"], ["let a = partial(t, 2)", "not a scalar"],
    ["let a = if t > 1 then t > 2 else 1", "branch"],
  ],
  arguments: [
    ["let a = sin(1, 2)", "1 argument"], ["let a = min(1)", "at least 2"], ["fn f(x) = x\nlet a = f()", "`f(x)`"],
    ["let a = sum(t)", "`for`"], ["let a = max(i for i in 1..2)", "Only `sum`"],
  ],
  shape: [
    [`${ARRAY}let b = a`, "1 index"], ["let a = clock[1]", "not an array"], ["const a[1..3] = [1, 2]", "3 items"],
    ["const a[1..2, 1..2] = [1, 2]", "Nest"], ["let a[i in 1..2, j in 1..i] = 1", "rectangle"],
    ["param m[1..2, 1..2] = 1\nlet b = m[1][2]", "`a[i, j]`"],
  ],
  "not-constant": [
    ["param k = 1\nconst c = k", "parameter `k`"], ["param k = t", "time"], ["param N = 2\nlet a[1..N] = 1", "`const`"],
    ["let a = sum(1 for i in 1..2 if clock > 0)", "filter"], ["var y = clock\ny' = 1", "initial"],
  ],
  "not-finite": [["const a = 1 / 0", "Infinity"], ["param a[1..2] = [1, sqrt(-1)]", "NaN"]],
  "index-range": [
    [`${ARRAY}fn f(i) = a[i]\nlet b = f(1) + f(4)`, "`f(4)`, at line 3"],
    [`${ARRAY}let b = a[0]`, "`a[1..3]`"], [`${ARRAY}let b[i in 1..3] = a[i + 1]`, "4 when i = 3"],
    [`${ARRAY}let b[i in 2..3] = a[i / 2]`, "1.5 when i = 3"], [`${ARRAY}let b[i in 1..3] = a[mod(i, 0)]`, "NaN"],
    [`${ARRAY}let b[i in 1..3] = if t > 1 then a[i - 1] else 0`, "i = 1"],
    [`${ARRAY}const to[1..2] = [1, 7]\nlet b[i in 1..2] = a[to[i]]`, "7 when i = 2"],
    [`${ARRAY}let b[i in 0..999] = if sqrt(i - 2) < 99 then a[i] else 0`, "i = 4"],
    [`${ARRAY}let b[i in 1..1e6] = a[if i == 654321 then 0 else 1]`, "i = 654321"],
  ],
  option: [
    ["solver { rtoll = 0.1 }", "`rtol`"], ["solver { method = radua }", "`radau`"], ["solver { rtol = 2 }", "less than 1"],
    ["var y = 1 { scale = 0 }\ny' = 1", "positive"],
  ],
  "outside-domain": [["domain x in 1 .. 0", "`x`"]],
  incomplete: [["time 0 .. 1", "no unknowns"]],
  boundary: [["domain x in 0 .. 1\nvar u(x) = 0\nu' = diff(u, x)\nat x = 2: u = 0", "`2`"]],
  convection: [["domain x in 0 .. 1\nvar u(x) = 0\nu' = -diff(u, x)\nat x = 0: u = 1", "advect"]],
  jump: [["domain x in 0 .. 1\nvar u(x) = 0\nu' = if x < 1 / 3 then 1 else 0", "`breaks`"]],
  unbalanced: [["var y = 1", "`y`"]],
  "free-start": [["var y = 1\ny'' = 1", "`y'`"]],
  assignment: [["param k = 1\nwhen t > 0.5: k := 2", "`k`"]],
};

test("every code has an example", () => {
  expect(Object.keys(FAULTS).sort()).toEqual(Object.keys(CATALOGUE).sort());
});

test.each(Object.entries(FAULTS).flatMap(([code, faults]) => faults.map((fault) => [code, ...fault])))(
  "%s: %j",
  (code, text, words) => expectFault(text, code, words),
);
