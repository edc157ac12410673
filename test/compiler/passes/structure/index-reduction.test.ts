import { describe } from "vitest";
import { solves } from "../../../runtime/driver/closed-form.js";

const { sin, cos, exp, sqrt, PI } = Math;

describe("index", () => {
  solves("two", "var x, z; x' = z - x; x = sin(t); time 0 .. 5", { z: (t) => cos(t) + sin(t), "x'": cos });
  solves("two, backward", "var x, z; x' = z - x; x = sin(t); time 5 .. 0", { z: (t) => cos(t) + sin(t) });
  solves("three, nonlinear", "var x, f; x'' = f; x^3 + x = sin(t)^3 + sin(t); time 0 .. 5", { f: (t) => -sin(t) });
  solves("eight", "var y[1..8]; y[1] = sin(t); for j in 2..8: y[j] = y[j-1]'\ntime 0 .. 3", { "y[8]": (t) => -cos(t) });
  solves("two, with a free state", "var a = 1, b, i; a' = i - a; b' = -i - b; a = 2 * b; time 0 .. 2", {
    a: (t) => exp(-t),
    i: 0,
  });
  solves("with a coefficient that moves", "var a, b; a - 2 * t * b = exp(-t); a' - 2 * t * b' - b = 0; time 0 .. 1", {
    b: (t) => exp(-t),
  });
  solves(
    "three, in loops",
    "var x[1..100], f[1..100]; for i in 1..100 { x[i]'' = f[i] - x[i]; x[i] = sin(i * t / 50) }; time 0 .. 2",
    { "f[100]": (t) => -3 * sin(2 * t) },
  );
  solves(
    "at one end of a long array",
    "var x[i in 1..100] = 1, u; x[1]' = u; for i in 2..100: x[i]' = x[i-1] - 2 * x[i]\nx[3] = exp(-t); time 0 .. 1",
    { u: (t) => -exp(-t), "x[100]": (t) => exp(-t) },
  );
  solves(
    "of a constraint on a long sum",
    "var x[i in 1..100] = 1, p; for i in 1..100: x[i]' = p - x[i]\nsum(x[i] for i in 1..100) = 100 + 100 * t; time 0 .. 1",
    { p: (t) => 2 + t, "x[7]": (t) => 1 + t },
  );
  solves("of gears", "var a = 0, b, f; initial: a' = 0\n2 * a'' = 1 - f; 3 * b'' = 2 * f; a = 2 * b; time 0 .. 2", {
    a: (t) => (2 * t * t) / 11,
  });
  solves("of a derivative of a product", "var m = 1, T = 2; m' = 1; (m * T)' = 0; time 0 .. 2", {
    T: (t) => 2 / (1 + t),
  });
  solves(
    "of a gas",
    "var m = 1, U = 2, T, p, V; m' = 0; U' = -p * V'; U = 2 * m * T; p * V = m * T; V = 1 + t; time 0 .. 3",
    { T: (t) => 1 / sqrt(1 + t) },
  );
});

describe("pendulums", () => {
  const plane = (start: string, more = "") =>
    `${start}, f; x'' = -f * x; y'' = -f * y - 1; x^2 + y^2 = 1; ${more}\ntime 0 .. 10`;
  const holds = (energy: number) => ({ "x^2 + y^2": 1, "x * x' + y * y'": 0, "(x'^2 + y'^2) / 2 + y": energy });
  const wide = { within: 500 };
  solves("over the top", plane("var x = 0, y ~ -1", "initial: x' = 3"), holds(3.5), wide);
  solves("with both positions given", plane("var x = 0.6, y = -0.8", "initial: x' = 0"), holds(-0.8), wide);
  solves(
    "with all four values given",
    plane("var x = 0.6, y = -0.8", "initial { x' = 0.8; y' = 0.6 }"),
    holds(-0.3),
    wide,
  );
  solves("from the side, with all four given", plane("var x = 1, y = 0", "initial { x' = 0; y' = 0 }"), holds(0), wide);
  solves(
    "from the bottom, with all four given",
    plane("var x = 0, y = -1", "initial { x' = 1; y' = 0 }"),
    holds(-0.5),
    wide,
  );
  solves("at rest at the bottom", plane("var x = 0, y = -1", "initial { x' = 0; y' = 0 }"), { x: 0, f: 1 });
  solves(
    "from positions given to seven digits",
    plane("var x = 0.7071068, y = -0.7071068", "initial { x' = 0; y' = 0 }"),
    { "x^2 + y^2": 1 },
    { options: { rtol: 1e-6, atol: 1e-9 }, within: 1e3 },
  );
  solves("on the side of its guess", plane("var x ~ -0.1, y = -0.8", "initial: y' = 0"), {
    "if t == 0 then x else -0.6": -0.6,
  });
  solves(
    "of first order",
    "var x = 1, y = 0, u = 0, v = 0, f; x' = u; y' = v; u' = -f * x; v' = -f * y - 1; x^2 + y^2 = 1; time 0 .. 10",
    { "(u^2 + v^2) / 2 + y": 0, "f + 3 * y": 0 },
    wide,
  );
  solves(
    "of first order, from the bottom",
    "var x = 0, y = -1, u = 1, v = 0, f; x' = u; y' = v; u' = -f * x; v' = -f * y - 1; x^2 + y^2 = 1; time 0 .. -10",
    { "(u^2 + v^2) / 2 + y": -0.5 },
    wide,
  );
  for (const L of [1e-6, 1e5])
    solves(
      `of length ${L}`,
      `param L = ${L}; var x = 0 { scale = L }, y ~ -L { scale = L }, f; initial: x' = L\nx'' = -f * x; y'' = -f * y; x^2 + y^2 = L^2; time 0 .. 7`,
      { "x / L": sin, f: 1 },
      wide,
    );
  solves(
    "in mixed units",
    "var x = 0, y ~ -1e4, f; initial: x' = 1\nx'' = -f * x; y'' = -f * y; x^2 + (y / 1e4)^2 = 1; time 0 .. 1e-4",
    { "x^2 + (y / 1e4)^2": 1 },
    wide,
  );
  solves(
    "heavy and fast",
    "var x = 0, y ~ -1, f; initial: x' = 1e4\n1e6 * x'' = -f * x; 1e6 * y'' = -f * y; x^2 + y^2 = 1; time 0 .. 7e-4",
    { x: (t) => sin(1e4 * t), "f / 1e14": 1 },
    wide,
  );
  solves(
    "conical",
    "var x = 0.6, y = 0, z ~ -1, f; initial { x' = 0; y' = 0.6 }; x'' = -f * x; y'' = -f * y; z'' = -f * z - 0.8; x^2 + y^2 + z^2 = 1; time 0 .. 10",
    { x: (t) => 0.6 * cos(t), z: -0.8, f: 1 },
    wide,
  );
  for (const N of [2, 8, 30]) {
    const chain = `const N = ${N}
      var x[i in 1..N] ~ i, y[1..N] = 0, f[1..N]
      let dx[i in 1..N] = x[i] - (if i > 1 then x[i-1] else 0), dy[i in 1..N] = y[i] - (if i > 1 then y[i-1] else 0)
      for i in 1..N {
        initial: y[i]' = 0
        x[i]'' = -f[i] * dx[i] + (if i < N then f[i+1] * dx[i+1] else 0)
        y[i]'' = -f[i] * dy[i] + (if i < N then f[i+1] * dy[i+1] else 0) - 1
        dx[i]^2 + dy[i]^2 = 1
      }
      time 0 .. 5`;
    solves(
      `of ${N} links`,
      chain,
      { "sum((x[i]'^2 + y[i]'^2) / 2 + y[i] for i in 1..N) / N": 0, "dx[N]^2 + dy[N]^2": 1 },
      wide,
    );
  }
  solves(
    "rolling without slip",
    "var x = 0, y = 0, a = 0, f; initial { x' = 1; a' = 1 }; x'' = -f * sin(a); y'' = f * cos(a); a'' = 0; y' * cos(a) = x' * sin(a); time 0 .. 7",
    { x: sin, y: (t) => 1 - cos(t) },
    wide,
  );
});

describe("singular mass matrices", () => {
  const split = { "a + b": (t: number) => exp(-t), "a - b": sin, "a' - b'": cos };
  solves(
    "constant",
    "var a = 0.5, b = 0.5; a' + b' = -(a + b); a' + b' = -(a + b) + (a - b - sin(t)); time 0 .. 2",
    split,
    { within: 2000 },
  );
  solves(
    "with one start value",
    "var a = 0.5, b; a' + b' = -(a + b); 3 * (a' + b') = -3 * (a + b) + (a - b - sin(t)); time 0 .. 2",
    { "a - b": sin },
  );
  solves(
    "that depend on the state",
    "var a = 0.5, b = 0.5; a' + b' = -(a + b); (1 + a^2) * (a' + b' + a + b) = a - b - sin(t); time 0 .. 2",
    { "a + b": (t) => exp(-t), "a - b": sin },
  );
  solves(
    "a floating capacitor",
    "var a, b = 0.5; 1e-6 * (a' - b') = (1 - a) / 1e3; 1e-6 * (b' - a') = -b / 1e3; time 0 .. 0.01",
    { b: (t) => 0.5 * exp(-500 * t) },
  );
  solves(
    "a floating capacitor and a step",
    "var a = 0, b = 0; let e = if t < 1 then 0 else 1; a' - b' = e - a; b' - a' = -b; time 0 .. 3",
    { b: (t) => (t < 1 ? 0 : 0.5 * exp((1 - t) / 2)) },
  );
  solves("a loop of capacitors and a source", "var a, b = 0, i; a = sin(t); i = a' - b'; a' - b' = b'; time 0 .. 3", {
    b: (t) => sin(t) / 2,
    i: (t) => cos(t) / 2,
  });
  solves(
    "a floating capacitor across a source",
    "var a, b, i; a' - b' + i = -a; b' - a' - i = -b; a - b = sin(t); time 0 .. 3",
    { a: (t) => sin(t) / 2, i: (t) => -cos(t) - sin(t) / 2 },
  );
  solves(
    "a capacitance set to zero",
    "param C = 1; var v = 5; C * v' = sin(t) - v; time 0 .. 3",
    { v: sin },
    { options: { params: { C: 0 } }, warns: ["v"] },
  );
  solves(
    "a mass set to zero",
    "param m = 1; var x = 1; initial: x' = -1\nm * x'' + x' + x = 0; time 0 .. 3",
    { x: (t) => exp(-t) },
    { options: { params: { m: 0 } } },
  );
  solves(
    "a resistance set to zero, which raises the index",
    "param R = 1; var v = 0, i; v' = i; R * i = sin(t) - v; time 0 .. 3",
    { v: sin, i: cos },
    { options: { params: { R: 0 } }, within: 2000 },
  );
  for (const N of [100, 2000])
    solves(
      `of ${2 * N} rows`,
      `var a[1..${N}] = 0.5, b[1..${N}] = 0.5; for i in 1..${N} { a[i]' + b[i]' = -(a[i] + b[i]); a[i]' + b[i]' = -2 * b[i] - sin(t) }; time 0 .. 0.5`,
      { "a[9] - b[9]": sin, "a[9] + b[9]": (t) => exp(-t) },
    );
  solves("a coefficient that is zero at the start", "var y = 0; t * y' = 2 * t - y; time 0 .. 2", { y: (t) => t });
  solves("a tank that starts empty", "var V = 0, c = 1; V' = 1; V * c' = 1 - c; time 0 .. 2", { c: 1 });
  solves("a capacitor that is switched out", "var v = 1; (if t < 1 then 1 else 0) * v' = -v; time 0 .. 2", {
    v: (t) => (t < 1 ? exp(-t) : 0),
  });
  solves(
    "a capacitor that is switched in",
    "var v = 1; (if t < 1 then 0 else 1) * v' = (if t < 1 then 1 else 0) - v; time 0 .. 2",
    { v: (t) => (t < 1 ? 1 : exp(1 - t)) },
  );
});

describe("derivatives", () => {
  solves(
    "under exp",
    "var y = 0; exp(y') = 1 + t; time 0 .. 3",
    { y: (t) => (1 + t) * Math.log1p(t) - t, "y'": Math.log1p },
    { within: 2000 },
  );
  solves("cubed, from zero", "var y = 0; y'^3 = t^3; time 0 .. 2", { y: (t) => (t * t) / 2 });
  solves("squared, with the branch chosen", "var y = 1; initial: y' = -1\ny'^2 = y^2; time 0 .. 2", {
    y: (t) => exp(-t),
  });
  solves("in quadratic drag", "var y = 0; y' * abs(y') = cos(t) * abs(cos(t)); time 0 .. 4", { y: sin });
  solves("of an algebraic unknown, in an output", "var x = 0, z; x' = 1; z = sin(x); time 0 .. 5", {
    "z'": cos,
    "z''": (t) => -sin(t),
  });
  solves(
    "of second order, in an output",
    "var x = 1; x' = -x; time 0 .. 2",
    { "x''": (t) => exp(-t) },
    { within: 200 },
  );
  solves("of a state, in an output", "var x = 0; x' = cos(t); time 0 .. 20", { "x'": cos });
  solves(
    "of a stiff state, in an output",
    "var x = 0; x' = cos(t) - 1e6 * (x - sin(t)); time 0 .. 5",
    { "x'": cos },
    { within: 2000 },
  );
  solves(
    "of the highest order, in an output",
    "var x = 0; initial: x' = 1\nx'' = -x; time 0 .. 5",
    { "x''": (t) => -sin(t) },
    { within: 200 },
  );
  solves(
    "in a condition",
    "var z; discrete n = 0; z = sin(t); when z' < 0: n := n + 1\ntime 0 .. 9",
    { z: sin },
    { events: [PI / 2, 2.5 * PI] },
  );
  solves(
    "of a state, in a condition",
    "var z = 0; discrete n = 0; z' = cos(t); when z' < 0: n := n + 1\ntime 0 .. 9",
    { z: sin },
    { events: [PI / 2, 2.5 * PI] },
  );
  solves("in an `if`", "var z, y = 0; z = sin(t); y' = if z' > 0 then 1 else 0; time 0 .. 4", {
    y: (t) => Math.min(t, PI / 2),
  });
  for (const N of [4, 100])
    solves(
      `of mixed order in an array of ${N}`,
      `var x[1..${N}] = 1; for i in 1..2 { initial: x[i]' = 0\nx[i]'' = -x[i] }; for i in 3..${N}: x[i]' = -x[i]\ntime 0 .. 2`,
      { "x[2]": cos, "x[3]": (t) => exp(-t) },
    );
  solves(
    "of alternating order",
    "var x[1..100] = 1; for i in 1..50 { initial: x[2*i]' = 0\nx[2*i]'' = -x[2*i]; x[2*i-1]' = -x[2*i-1] }; time 0 .. 2",
    { "x[2]": cos, "x[3]": (t) => exp(-t) },
  );
  solves("of fourth order", "var x = 0; initial { x' = 1; x'' = 0; x''' = -1 }; x'''' = x; time 0 .. 2", { x: sin });
});

describe("long shared sums", () => {
  solves(
    "in every row",
    "var x[i in 1..500] = i / 250.5; for i in 1..500: x[i]' = -sum(x[j] for j in 1..500) / 500\ntime 0 .. 2",
    { "x[1]": (t) => 1 / 250.5 - 1 + exp(-t) },
  );
  solves(
    "of derivatives",
    "var x[1..100] = 1; for i in 1..100: x[i]' + sum(x[j]' for j in 1..100) / 100 = -2 * x[i]\ntime 0 .. 2",
    { "x[1]": (t) => exp(-t) },
  );
  solves(
    "under a switch",
    "var x[1..100] = 1; for i in 1..100: x[i]' = if sum(x[j] for j in 1..100) > 50 then -1 else -2\ntime 0 .. 1",
    { "x[1]": (t) => Math.min(1 - t, 1.5 - 2 * t) },
  );
  solves(
    "changed by an event",
    "var x[1..100] = 1; for i in 1..100: x[i]' = -sum(x[j] for j in 1..100) / 100\nwhen t > 1 { for i in 1..100: x[i] := 1 }; time 0 .. 1.9",
    { "x[1]": (t) => exp(-(t % 1)) },
  );
});

describe("other mechanisms", () => {
  solves(
    "a bead on a parabola",
    "var x = 1, y, f; initial { x' = 0 }; x'' = -2 * f * x; y'' = f - 1; y = x^2; time 0 .. 20",
    { "(x'^2 + y'^2) / 2 + y": 1 },
    { within: 1000 },
  );
  solves(
    "100 pendulums",
    "var x[1..100] ~ 1, y[1..100] = 0, f[1..100]; for i in 1..100 { initial { y[i]' = i / 50 }; x[i]'' = -f[i] * x[i]; y[i]'' = -f[i] * y[i]; x[i]^2 + y[i]^2 = 1 }; time 0 .. 3",
    { "y[50]": sin },
    { within: 500 },
  );
  solves(
    "a crank through dead centre",
    "var a, x ~ 3, b ~ 0; a = t; x = cos(a) + 2 * cos(b); sin(a) = 2 * sin(b); time 0 .. 10",
    { x: (t) => cos(t) + sqrt(4 - sin(t) ** 2), "x'": (t) => -sin(t) * (1 + cos(t) / sqrt(4 - sin(t) ** 2)) },
  );
  solves(
    "an array that is nonlinear in its rates",
    "var y[1..100] = 0; for i in 1..100 { y[i]'^3 + y[i]' = cos(t)^3 + cos(t) }; time 0 .. 3",
    { "y[5]": sin, "y[5]'": cos },
  );
  solves(
    "a body that is nonlinear in its acceleration",
    "var y = 0; initial { y' = 1 }; y''^3 + y'' = -y^3 - y; time 0 .. 7",
    { y: sin },
    { within: 200 },
  );
  solves("a relativistic body", "var x = 0; initial { x' = 0 }; (x' / sqrt(1 - x'^2))' = 1; time 0 .. 5", {
    x: (t) => sqrt(1 + t * t) - 1,
  });
});
