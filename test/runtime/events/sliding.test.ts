import { describe, test } from "vitest";
import { METHODS } from "../../../common/choices.js";
import { solve } from "../../../runtime/index.js";
import { compiled, expectNear } from "../../support.js";
import { solves } from "../driver/closed-form.js";

const { sin, cos, min, max, exp, log, PI } = Math;
const few = { mostSteps: 600 };

describe("a solution slides along", () => {
  solves("a jump", "var y = 1; y' = 0.5 - sign(y); time 0 .. 3", { y: (t) => max(1 - t / 2, 0) }, few);
  solves("one backward", "var y = 1; y' = sign(y); time 0 .. -3", { y: (t) => max(1 + t, 0) }, few);
  solves("a moving surface", "var y = 0; y' = if y > sin(t) then -2 else 2; time 0 .. 10", { y: sin }, few);
  solves(
    "a circle",
    "var x = 1.5, y = 0; let s = sign(x^2 + y^2 - 1); x' = -y - s * x; y' = x - s * y; time 0 .. 5",
    { x: (t) => max(1.5 * exp(-t), 1) * cos(t) },
    few,
  );
  solves("a step of `floor`", "var y = 0.5; y' = 0.5 - floor(y); time 0 .. 3", { y: (t) => min(0.5 + t / 2, 1) }, few);
  solves(
    "with the mean of each term, not the term of the mean",
    "var x = 1, q = 0; let u = if x > 0 then -1 else 3; x' = u; q' = u^2; time 0 .. 2",
    { q: (t) => t + 2 * max(t - 1, 0) },
  );
  solves(
    "many in an array, each for its own time",
    "var y[i in 1..100] = 0.1; for i in 1..100: y[i]' = t * (1 + mod(i, 2)) / 2 - sign(y[i])\ntime 0 .. 3",
    { "y[1]": 2, "y[2]": 0.25 },
    { sparse: true },
  );
});

describe("friction", () => {
  const swing = (t: number): number => (t < PI ? 1 + 1.5 * cos(t) : -0.5);
  for (const [name, equations] of Object.entries({
    "of second order": "x'' = -x - sign(x'); initial: x' = 0",
    "on a derivative": "var v = 0; x' = v; v' = -x - sign(x')",
    "as a quotient, in a DAE": "var v = 0, F; x' = v; F = 2 * v / sqrt(v * v); 2 * v' = -2 * x - F",
    "with a guard": "var v = 0; x' = v; v' = -x - (if v == 0 then 0 else v / abs(v))",
    "under a constraint": "var b = 5, l; x'' = 2 * l - 5 * (x + sign(x')); b'' = -l; b = 2 * x; initial: x' = 0",
  }))
    solves(name, `var x = 2.5; ${equations}\ntime 0 .. 20`, { x: swing }, few);
  solves(
    "of two blocks, which stick together and come loose in turn",
    "var a = 0, b = 0; let f = 2 * sign(a - b); a' = t - f; b' = f - sign(b); time 0 .. 5",
    { b: (t) => (t < 3 ? max(t - 1, 0) ** 2 / 4 : t - 2) },
  );
  solves(
    "with a static law of its own",
    "var v = 0.5; v' = if v == 0 and t <= 4 then 0 else t / 2 - sign(v); time 0 .. 5",
    { v: 1.25 },
    { sparse: true },
  );
  solves(
    "that events interrupt",
    "var x = 0, v = 1; x' = v; v' = -sign(v); when t > 2: v := v + 2\nwhen t > 5: v := -1\ntime 0 .. 10",
    { x: 2 },
    { sparse: true },
  );
  solves(
    "in a clutch, on algebraic unknowns",
    "var a = 10, b = 0, s, f; s = a - b; f = 5 * sign(s); a' / 2 = (if t > 2 then 10 else 0) - f; 2 * b' = f; time 0 .. 3",
    { a: 12, b: 4.5, f: 5 },
    { sparse: true },
  );

  test("sees a force that swings in step with the steps", () => {
    const model = compiled("var x = 0, v = 0; x' = v; v' = t / 70 * sin(2 * pi * t) - sign(v); time 0 .. 80");
    // By Moreau's time stepping, with eight million steps.
    expectNear(solve(model).final.x, -0.00104437, 1e-6);
  });
});

describe("a clamped integrator", () => {
  const loop = (condition: string): string =>
    `var y = 0, I = 0; let e = 1 - y, u = 2 * e + I, s = max(0, min(u, 1.2))
     5 * y' = s - y; I' = if ${condition} then 0 else 2 * e; time 0 .. 7`;
  const I = (t: number): number => (t < 5 * log(1.5) ? 0 : 1.6 - 2.4 * exp(-t / 5));
  for (const condition of ["u > 1.2 and e > 0", "u != s", "s >= 1.2"]) solves(condition, loop(condition), { I }, few);

  test.each(METHODS)("is solved by %s", (method) => {
    expectNear(solve(compiled(loop("u > 1.2")), { method }).final.I, I(7), 1e-3);
  });
});
