import { describe } from "vitest";
import { fails, solves } from "../driver/closed-form.js";

const { sin, cos, exp, log, sqrt } = Math;
const decay = (t: number) => exp(-t);

describe("start values", () => {
  solves(
    "are overruled with a warning",
    "var x = 1, z = 5; x' = -x; z = 2 * x; time 0 .. 1",
    { z: (t) => 2 * exp(-t) },
    { warns: ["z"] },
  );
  solves("that agree bring no warning", "var x = 1, z = 2; x' = -x; z = 2 * x; time 0 .. 1", { x: decay });
  solves("on an algebraic unknown decide a state that has none", "var x, z = 2; x' = -x; z = 2 * x; time 0 .. 1", {
    x: decay,
  });
  solves("yield to `initial`", "var x = 5; initial: x = 1\nx' = -x; time 0 .. 1", { x: decay });
  solves("yield to a steady start", "var x = 5; initial: x' = 0\nx' = 1 - x; time 0 .. 1", { x: 1 });
  solves(
    "yield to `initial` on an algebraic unknown",
    "var x = 5, z; initial: z = 2\nx' = -x; z = 2 * x; time 0 .. 1",
    { x: decay },
    { warns: ["x"] },
  );
  solves(
    "are kept where `initial` can move a guess",
    "var x = 1, y ~ 7; initial: x + y = 3\nx' = -x; y' = -y; time 0 .. 1",
    { x: decay, "y / 2": decay },
  );
  solves(
    "are kept where `initial` sets a rate",
    "var x = 1, y = 3; initial: x' = 0\nx' = 1 - x; y' = x - y; time 0 .. 1",
    { y: (t) => 1 + 2 * exp(-t) },
  );
  solves(
    "of a coupled steady start yield on their own unknown",
    "var x = 5, y = 3; initial: x' = 0\nx' = y - x; y' = 0; time 0 .. 1",
    { x: 3, y: 3 },
  );
  solves("may use the time and a `let`", "let a = 2 * t; var x = a; x' = 2; time 1 .. 2", { x: (t) => 2 * t });
  solves(
    "are overruled by a constraint",
    "var x = 3, z; x' = z; x = sin(t); time 0 .. 1",
    { z: cos },
    { warns: ["x"] },
  );
  solves("pick the root", "var z = -1; z^2 = 4 + t; time 0 .. 1", { z: (t) => -sqrt(4 + t) }, { warns: ["z"] });
  solves("are guesses with `~`", "var z ~ -1; z^2 = 4 + t; time 0 .. 1", { z: (t) => -sqrt(4 + t) });
  solves(
    "hold a conserved total at a steady start",
    "var a, b; initial { a' = 0; b' = 0; a + b = 3 }; a' = b - 2 * a; b' = 2 * a - b; time 0 .. 1",
    { a: 1, b: 2 },
  );
  solves("find a constant from a rate", "var x = 1, k; initial: x' = -1\nx' = -k * x; k' = 0; time 0 .. 1", {
    x: decay,
    k: 1,
  });
  solves("of a spring at rest", "var x; initial { x' = 0; x'' = 0 }; x'' = 2 - x - x'; time 0 .. 1", { x: 2 });
  solves("on an empty interval", "var x = 1, z; x' = -x; z = 2 * x; time 1 .. 1", { z: 2 });
  fails("that conflict are named", "var a = 1, b = 2, i; a' = i; b' = -i; a = b; time 0 .. 1", {
    reason: "no-consistent-start",
    mentions: ["`a = 1`", "`b = 2`"],
  });
  fails(
    "off a constraint are named",
    "var x = 1, y = 1, f; initial: x' = 0\nx'' = -f * x; y'' = -f * y - 1; x^2 + y^2 = 1; time 0 .. 1",
    { reason: "no-consistent-start", mentions: ["`x = 1`", "`y = 1`"] },
  );
  fails(
    "that conflict through a singular mass matrix are named",
    "var a = 1, b = 2; a' + b' = -a; a' + b' = -b; time 0 .. 1",
    { reason: "no-consistent-start", mentions: ["`a = 1`", "`b = 2`"] },
  );
  fails(
    "that conflict with `initial` are named",
    "var a = 1, b = 1; initial: a + b = 3\na' = -a; b' = -b; time 0 .. 1",
    { reason: "no-consistent-start", mentions: ["`a = 1`", "`b = 1`"] },
  );
  fails(
    "left free by a redundant steady start",
    "var a, b; initial { a' = 0; b' = 0 }; a' = b - 2 * a; b' = 2 * a - b; time 0 .. 1",
    { reason: "free-start" },
  );
  fails("left free behind a mass matrix", "var a = 1, b; a' + b' = -a; a' - b' = -b; time 0 .. 1", {
    reason: "free-start",
    unknown: "b",
  });
  fails("that are NaN", "param k = -1\nvar x = sqrt(k); x' = 1; time 0 .. 1", {
    reason: "not-finite",
    unknown: "x",
    line: 2,
  });
});

describe("poor guesses", () => {
  const steady = (f: string, guess = "") => `var x ${guess}; initial: x' = 0\nx' = ${f}; time 0 .. 1`;
  solves("exp", steady("1e10 - exp(x)"), { x: log(1e10) });
  solves("exp, from far above", steady("2 - exp(x)", "~ 300"), { x: log(2) });
  solves("exp, from overflow", steady("2 - exp(x)", "~ 1000"), { x: log(2) });
  solves("exp, from far below", steady("2 - exp(x)", "~ -1000"), { x: log(2) });
  solves("sqrt at 0", steady("3 - sqrt(x)"), { x: 9 });
  solves("log at 0", steady("-5 - log(x)"), { "log(x)": -5 });
  solves("a pole at 0", steady("1 / x - 4"), { x: 0.25 });
  solves("a flat cubic", steady("8 - x^3"), { x: 2 });
  solves("a cubic on which Newton cycles", steady("-(x^3 - 2 * x + 2)"), { x: -1.7692923542386314 });
  solves("a triple root", steady("-(x - 1)^3"), { x: 1 });
  solves("atan", steady("-atan(x - 50)"), { x: 50 });
  solves("tanh", steady("0.5 - tanh(x - 100)"), { x: 100 + Math.atanh(0.5) });
  solves("a saturated controller", steady("min(max(10 * (5 - x), -1), 1)"), { x: 5 });
  solves("a domain far from the guess", steady("2 - sqrt(x - 1e5)"), { x: 1e5 + 4 });
  solves("Arrhenius at 0 K", steady("1 - exp(20 - 8000 / x)"), { x: 400 });
  solves("radiation", steady("5.67e-8 * (300^4 - x^4)", "~ 1"), { x: 300 });
  solves("a diode", "var v, i; i = 1e-14 * (exp(v / 0.025) - 1); 100 = 1000 * i + v; time 0 .. 1", {
    "v - 0.025 * log(1 + (100 - v) / 1e-11)": 0,
  });
  solves("a diode fed by a current", "var v; 1e-3 = 1e-14 * (exp(v / 0.025) - 1); time 0 .. 1", {
    v: 0.025 * log(1e11 + 1),
  });
  solves(
    "diodes in series",
    "fn d(u) = 1e-14 * (exp(u / 0.025) - 1); var a, b, c; (10 - a) / 100 = d(a - b); d(a - b) = d(b - c); d(b - c) = d(c); time 0 .. 1",
    { "a / c": 3, "(10 - a) / 100 / d(c)": 1 },
  );
  solves("a product at 0", "var a, b; a * b = 6; a - b = 1; time 0 .. 1", { "a * b": 6 });
  solves("an acid", "var h ~ 1 { scale = 1e-7 }, oh { scale = 1e-12 }; h * oh = 1e-14; h - oh = 1e-3; time 0 .. 1", {
    "h * 1e3": 1 + 1e-8,
    "oh * 1e11": 1 - 1e-8,
  });
  solves("flow through valves", "var p, q; q = sqrt(10 - p); q = 2 * sqrt(p - 5); time 0 .. 1", { p: 6, q: 2 });
  solves("flow with a sign", "var p, q; q * abs(q) = 10 - p; q * abs(q) = 4 * (p - 5); time 0 .. 1", { p: 6, q: 2 });
  for (const N of [100, 4000]) {
    solves(
      `a cascade of ${N} tanks`,
      `var h[1..${N}]; for i in 1..${N} { initial: h[i]' = 0\nh[i]' = (if i == 1 then 2 else sqrt(h[i-1])) - sqrt(h[i]) }; time 0 .. 1`,
      { [`h[${N}]`]: 4 },
    );
    solves(
      `${N} exponentials`,
      `var x[1..${N}]; for i in 1..${N} { initial: x[i]' = 0\nx[i]' = i^2 - exp(x[i]) }; time 0 .. 1`,
      { [`x[${N}]`]: 2 * log(N) },
    );
  }
  solves("a requirement picks the root", "var z; z^2 = 4; require z <= 0; time 0 .. 1", { z: -2 });
});

describe("no consistent start", () => {
  const reason = "no-consistent-start";
  fails("no real root", "var x = 1, z\nx' = -x\nz^2 + x = 0\ntime 0 .. 1", { reason, line: 3, mentions: ["`z`"] });
  fails("no steady state", "var x\ninitial: x' = 0\nx' = 1 + x^2\ntime 0 .. 1", { reason, mentions: [":3", "`x`"] });
  fails("a root at infinity", "var z\nexp(z) = 0\ntime 0 .. 1", { reason: [reason, "singular"], unknown: "z" });
  fails("`initial` against itself", "var x\ninitial: x = 1\ninitial: x = 2\nx' = 1\ntime 0 .. 1", {
    reason,
    mentions: [":2", ":3"],
  });
  fails("`initial` against an equation", "var x = 1, z\ninitial: z = 2\nx' = 1\nz = 3\ntime 0 .. 1", {
    reason,
    mentions: [":2", ":4"],
  });
  fails(
    "a rod too short",
    "var x = 2, y ~ 1, f\ninitial: x' = 0\nx'' = -f * x; y'' = -f * y\nx^2 + y^2 = 1\ntime 0 .. 1",
    { reason, line: 4 },
  );
  fails(
    "one bad element of many",
    "var z[1..200] ~ 1\nfor i in 1..200: z[i]^2 = if i == 77 then -1 else 1\ntime 0 .. 1",
    { reason, line: 2, unknown: "z[77]" },
  );
  fails("equations that say the same", "var a, b\na + b = 1\n2 * a + 2 * b = 2\ntime 0 .. 1", {
    reason: ["free-start", "singular"],
  });
  fails("equations that contradict", "var a, b\na + b = 1\n2 * a + 2 * b = 3\ntime 0 .. 1", {
    reason,
    mentions: [":2", ":3"],
  });
});

describe("algebraic unknowns between steps", () => {
  solves("with no state at all", "var z; z = sin(10 * t); time 0 .. 10", { z: (t) => sin(10 * t) });
  solves("far faster than the state", "var x = 0, z; x' = 1; z = sin(20 * x); time 0 .. 5", { z: (t) => sin(20 * t) });
  solves("steep at the start", "var z; z^2 = t; time 0 .. 1", { "abs(z)": sqrt });
  solves("through a vertical tangent", "var z ~ -1; z^3 = t - 1; time 0 .. 2", { z: (t) => Math.cbrt(t - 1) });
});

describe("steady and constrained starts", () => {
  solves("a DAE", "var x, z; initial { x' = 0 }; x' = z - x; z^3 + z = 8 + x; time 0 .. 1", { x: 2 });
  solves(
    "a pendulum at rest",
    "var x ~ 0.1, y ~ -1, f; initial { x' = 0; x'' = 0 }; x'' = -f * x + 0.6; y'' = -f * y - 0.8; x^2 + y^2 = 1; time 0 .. 1",
    { x: 0.6, y: -0.8 },
  );
  solves(
    "a pendulum at rest, with surplus equations",
    "var x ~ 0.1, y ~ -1, f; initial { x' = 0; y' = 0; x'' = 0; y'' = 0 }; x'' = -f * x + 0.6; y'' = -f * y - 0.8; x^2 + y^2 = 1; time 0 .. 1",
    { x: 0.6, y: -0.8 },
  );
  solves(
    "a given total",
    "var a = 3, b = 0; initial { a' = 0; a + b = 3 }; a' = b - 2 * a; b' = 2 * a - b; time 0 .. 1",
    { a: 1 },
  );
  solves("the root nearest the guess", "var x ~ 0.9; initial { x' = 0 }; x' = x * (1 - x); time 0 .. 1", { x: 1 });
  solves("the root nearest the given value", "var x = 0.9; initial { x' = 0 }; x' = x * (1 - x); time 0 .. 1", {
    x: 1,
  });
  solves("tiny rates", "var x; initial { x' = 0 }; x' = 1e-20 * (2 - x); time 0 .. 1", { x: 2 });
  solves("a huge root", "var x; initial { x' = 0 }; x' = 1e40 - x^2; time 0 .. 1e-20", { "abs(x) / 1e20": 1 });
  solves(
    "a given multiplier",
    "var x = 1, y = 0, u = 0, v = 0, f = 7; x' = u; y' = v; u' = -f * x; v' = -f * y - 1; x^2 + y^2 = 1; time 0 .. 3",
    { "f + 3 * y": 0 },
    { within: 500, warns: ["f"] },
  );
  solves(
    "half of the values",
    "var x ~ 1, y = -0.6, u, v = 0, f; x' = u; y' = v; u' = -f * x; v' = -f * y - 1; x^2 + y^2 = 1; time 0 .. 3",
    { "(u^2 + v^2) / 2 + y": -0.6 },
    { within: 500 },
  );
  fails(
    "velocities in conflict",
    "var x = 0.6, y = -0.8, u = 1, v = 0, f; x' = u; y' = v; u' = -f * x; v' = -f * y; x^2 + y^2 = 1; time 0 .. 3",
    { reason: "no-consistent-start" },
  );
});
