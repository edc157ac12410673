import fc from "fast-check";
import { describe, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { compiled, expectNear } from "../../support.js";
import { fails, solves } from "../driver/closed-form.js";

const { sin, exp, min, max, floor, PI } = Math;
const integral = (name: string, f: string, interval: string, area: number, more = {}) =>
  solves(name, `var y = 0; y' = ${f}; time ${interval}`, { y: area }, { sparse: true, ...more });

describe("jumps and kinks in time", () => {
  integral("a pulse of a nanosecond", "if 5 < t < 5 + 2^-30 then 2^30 else 0", "0 .. 1000", 1);
  integral("a pulse, backward", "if 5 < t < 5 + 2^-30 then 2^30 else 0", "1000 .. 0", -1);
  integral("a pulse at the very start", "if t < 1e-15 then 1e15 else 0", "0 .. 1000", 1);
  integral("a pulse far shorter than the interval", "if 1e-12 < t < 2e-12 then 1e12 else 0", "0 .. 1e12", 1);
  integral("a pulse at the very end", "if t > 1 - 2^-30 then 2^30 else 0", "0 .. 1", 1);
  integral("a pulse at a large time", "if 1e9 + 1 < t < 1e9 + 1.5 then 2 else 0", "1e9 .. 1e9 + 100", 1);
  integral("a pulse of abs", "if abs(t - 3) < 2^-20 then 2^19 else 0", "0 .. 100", 1);
  integral("a pulse of sign", "2^19 * (sign(t - 3) - sign(t - 3 - 2^-20))", "0 .. 100", 1);
  integral("a pulse of a square", "if (t - 3)^2 < 2^-40 then 2^19 else 0", "0 .. 100", 1);
  integral("a pulse of a product", "if (t - 3) * (t - 3 - 2^-20) < 0 then 2^20 else 0", "0 .. 100", 1);
  integral("a pulse of a polynomial", "if t^2 - 6 * t + 9 < 1e-6 then 500 else 0", "0 .. 100", 1);
  integral("a triangle", "max(0, 1 - abs(t - 7) * 1e6) * 1e6", "0 .. 100", 1);
  integral(
    "a trapezoid of min and max",
    "1e5 * max(0, min(1, min((t - 2) * 1e6, (2 + 11e-6 - t) * 1e6)))",
    "0 .. 100",
    1,
  );
  integral("crests of a sine", "if sin(t) > cos(1e-3) then 500 else 0", "0 .. 20 * pi", 10);
  integral("a train of thousands", "if mod(t, 1) < 2^-20 then 2^20 else 0", "0 .. 2000", 2000);
  integral("a train, backward", "if mod(t, 0.1) < 1e-4 then 1e4 else 0", "10 .. -10", -200);
  integral(
    "two trains that coincide",
    "(if mod(t, 0.1) < 0.05 then 1 else 0) + (if mod(t, 0.3) < 0.15 then 1 else 0)",
    "0 .. 30",
    30,
  );
  integral("a train by floor", "if t - floor(t) > 0.999 then 1000 else 0", "0 .. 10", 10);
  integral("a train by equality", "if mod(floor(t * 100), 100) == 37 then 100 else 0", "0 .. 10", 10);
  integral("a train with a negative divisor", "mod(t, -1)", "0 .. 10", -5);
  integral("a chirp", "if mod(t^2, 1) < 0.5 then 2 * t else 0", "0 .. 10", 50);
  integral("stairs", "floor(t) + ceil(t)", "0 .. 10", 100);
  integral("a square wave", "sign(sin(2 * pi * t))", "0 .. 100.25", 0.25);
  integral("a rectified sine", "abs(sin(t))", "0 .. 10 * pi", 20);
  integral("modulated pulse widths", "if mod(t * 100, 1) < 0.5 + 0.4 * sin(2 * pi * t) then 1 else 0", "0 .. 1", 0.5, {
    within: 100,
  });
  integral("a branch that is NaN before its switch", "if t > 1 then sqrt(t - 1) else 0", "0 .. 2", 2 / 3);
  integral("a branch that is NaN after its switch", "if t < 1 then sqrt(1 - t) else 0", "0 .. 2", 2 / 3);
  integral(
    "a gauge that is NaN in its idle branch",
    "if t > 1 then (if log(t - 1) > 0 then 1 else 0) else 0",
    "0 .. 3",
    1,
  );
  integral("a gauge that is NaN at first", "if sqrt(t - 1) > 1 then 1 else 0", "0 .. 3", 1);
  integral("a gauge with a pole", "if 1 / (t - 1) > 1000 then 1000 else 0", "0 .. 3", 1);
  integral("an instant", "if t == 1 then 1e9 else 1", "0 .. 2", 2);
  integral("an instant at the start", "if t == 0 then 1 else sin(t) / t", "0 .. 1", 0.946083070367183);
  integral("a gauge that is always zero", "max(t, t * 1.0 + 0) + abs(sin(t) - sin(t))", "0 .. 2", 2);
  integral("a sum of doses", "sum(if i < t < i + 1e-3 then 1e3 else 0 for i in 1..200)", "0 .. 300", 200);
  for (const N of [3, 200])
    solves(
      `pulses that depend on ${N} indices`,
      `var y[1..${N}] = 0; for i in 1..${N}: y[i]' = if i < t < i + 1e-4 then 1e4 else 0\ntime 0 .. 300`,
      { [`sum(y[i] for i in 1..${N})`]: N },
      { sparse: true },
    );
  solves(
    "a pulse that an event schedules",
    "var y = 0, x = 0; discrete s = 1e9; x' = 1; when x > 1: s := t + 1\ny' = if s < t < s + 1e-4 then 1e4 else 0; time 0 .. 9",
    { y: 1 },
    { sparse: true },
  );
  solves(
    "a pulse under a condition on the state",
    "var y = 0, x = 0; x' = 1; y' = if x > 1 and mod(t, 1) > 0.9999 then 1e4 else 0; time 0 .. 4",
    { y: 3 },
    { sparse: true },
  );
  solves(
    "a pulse whose width is a state",
    "var y = 0, w = 1e-4; w' = 0; y' = if mod(t, 1) < w then 1e4 else 0; time 0 .. 4",
    { y: 4 },
    { sparse: true },
  );
  solves(
    "a pulse on a stiff unknown",
    "var y = 0, z = 0; y' = 1e9 * ((if 1 < t < 2 then 1 else 0) - y); z' = y; time 0 .. 3",
    { z: 1 },
    { sparse: true },
  );
  solves(
    "a stiff unknown at a large time",
    "var y = 0; y' = 1e12 * ((if t > 1e6 then 1 else 0) - y); time 0 .. 2e6",
    { y: 1 },
    { sparse: true },
  );

  test("a pulse of any place and width has its area", () => {
    const model = compiled(
      "param at = 1, width = 1; var y = 0; y' = if at < t < at + width then 1 / width else 0; time 0 .. 100",
    );
    const pulses = fc.tuple(
      fc.integer({ min: 0, max: 9900 }),
      fc.integer({ min: 0, max: 7 }),
      fc.constantFrom("radau", "bdf"),
    );
    fc.assert(
      fc.property(pulses, ([at, digits, method]) =>
        expectNear(solve(model, { method, params: { at: at / 100, width: 10 ** -digits } }).final.y, 1, 1e-5),
      ),
      { seed: 1, numRuns: 200 },
    );
  });
});

describe("results at a breakpoint", () => {
  const sides = { at: [0, 1, 2] };
  solves("follow `<`", "var z; z = if t < 1 then 0 else 1; time 0 .. 2", { z: (t) => Number(t >= 1) }, sides);
  solves("follow `<=`", "var z; z = if t <= 1 then 0 else 1; time 0 .. 2", { z: (t) => Number(t > 1) }, sides);
  solves("follow `<=` backward", "var z; z = if t <= 1 then 0 else 1; time 2 .. 0", { z: (t) => Number(t > 1) }, sides);
  solves(
    "follow `<=` beside an event",
    "var z; discrete n = 0; z = if t <= 1 then 0 else 1; when t > 1.5: n := 1\ntime 0 .. 2",
    { z: (t) => Number(t > 1) },
    sides,
  );
  solves(
    "follow `>` at the start",
    "var z; z = if t > 0 then 1 else 0; time 0 .. 2",
    { z: (t) => Number(t > 0) },
    sides,
  );
  solves(
    "are the limit from inside at the end",
    "var z; z = floor(t); time 0 .. 2",
    { z: (t) => min(floor(t), 1), "floor(t)": (t) => min(floor(t), 1) },
    sides,
  );
  solves(
    "are the limit from inside at a rounded end",
    "var z; z = mod(t, 0.1); time 0 .. 3 * 0.1",
    { z: 0.1 },
    { sparse: true },
  );
  solves(
    "are the limit from inside, backward",
    "var z; z = ceil(t); time 2 .. 0",
    { z: (t) => max(Math.ceil(t), 1) },
    sides,
  );
  solves(
    "come after a steady start from before a step at 0",
    "var x; initial: x' = 0\nx' = (if t > 0 then 2 else 1) - x; time 0 .. 2",
    { x: (t) => 2 - exp(-t) },
  );
});

describe("jumps in constraints", () => {
  const step = "(if t < 1 then 0 else 1)";
  solves("a nonlinear one", `var z; z^3 + z = 1010 * ${step}; time 0 .. 2`, { z: (t) => (t < 1 ? 0 : 10) });
  solves("a diode", `var v; 1e-14 * (exp(v / 0.025) - 1) = 1e-3 * ${step}; time 0 .. 2`, {
    v: (t) => (t < 1 ? 0 : 0.025 * Math.log(1e11 + 1)),
  });
  solves("a kink that is differentiated", "var x, v; x' = v; x = abs(t - 1); time 0 .. 2", {
    v: (t) => Math.sign(t - 1),
  });
  solves("conserve charge", `var a, b = 0, i; a = ${step}; i = a' - b'; i = 3 * b'; time 0 .. 2`, {
    b: (t) => (t < 1 ? 0 : 0.25),
  });
  solves(
    "conserve charge between two states",
    `var a = 0, b = 0, i; a' = i; 3 * b' = i; a + b = ${step}; time 0 .. 2`,
    { b: (t) => (t < 1 ? 0 : 0.25) },
  );
  solves(
    "conserve charge with a leak",
    `var a = 0, b = 0, i; a' = i; 3 * b' = i - 4 * b; a + b = ${step}; time 0 .. 2`,
    { b: (t) => (t < 1 ? 0 : 0.25 * exp(1 - t)) },
  );
  solves(
    "conserve charge in loops",
    `var a[1..50] = 0, b[1..50] = 0, c[1..50]; for i in 1..50 { a[i]' = c[i]; 3 * b[i]' = c[i]; a[i] + b[i] = ${step} }; time 0 .. 2`,
    { "b[9]": (t) => (t < 1 ? 0 : 0.25) },
  );
  solves(
    "conserve momentum at a kink",
    "var a = 0, b = 0, f; initial: a' = 0\na'' = f; 3 * b'' = -f; a - b = max(t - 1, 0); time 0 .. 2",
    { a: (t) => 0.75 * max(t - 1, 0) },
  );
  solves(
    "keep the centre of mass at a jump",
    `var a = 0, b = 0, f; initial: a' = 1\na'' = f; 3 * b'' = -f; a - b = ${step}; time 0 .. 2`,
    { a: (t) => t + (t < 1 ? 0 : 0.75) },
  );
  solves(
    "conserve angular momentum",
    "var x = 1, y = 0, f; initial: y' = 1\nx'' = -f * x; y'' = -f * y; x^2 + y^2 = (1 + max(t - 1, 0))^2; time 0 .. 3",
    { "x * y' - y * x'": 1 },
    { within: 200 },
  );
  solves(
    "a clutch that closes",
    "var a = 1, b = 0, f; a' = -f; 3 * b' = f; 0 = if t < 1 then f else a - b; time 0 .. 2",
    { a: (t) => (t < 1 ? 1 : 0.25) },
  );
  solves("flow that starts from rest and reverses", "var q; q * abs(q) = sin(t); time 0 .. 10", { "q * abs(q)": sin });
  solves("flow between tanks", "var a = 1, b = 0, q; q * abs(q) = a - b; a' = -q; b' = q; time 0 .. 3", {
    a: (t) => 0.5 + max(1 - t, 0) ** 2 / 2,
  });
  solves("flow that a jump reverses", `var q; q * abs(q) = 4 - 13 * ${step}; time 0 .. 2`, {
    q: (t) => (t < 1 ? 2 : -3),
  });
  solves(
    "a limiter that a jump throws across",
    `var u; u = min(1, max(-1, 10 * (5 - 5.55 * ${step} - u))); time 0 .. 2`,
    { u: (t) => (t < 1 ? 1 : -0.5) },
  );
  solves("a limiter on the unknown", `var u; min(u, 1) + max(u - 2, 0) = 3 - 2.5 * ${step}; time 0 .. 2`, {
    u: (t) => (t < 1 ? 4 : 0.5),
  });
  solves(
    "a bridge of ideal diodes",
    "var s, v = 0; v' = max(s, 0) - v; v + min(s, 0) + 0.01 * max(s, 0) = if mod(t, 2) < 1 then 1 else -1; time 0 .. 4",
    { v: exp(-1) / 1.01 },
    { sparse: true },
  );
  solves(
    "an ideal diode",
    "var s, v, i; v = if s < 0 then s else 0; i = if s < 0 then 0 else s; sin(t) = v + i; time 0 .. 10",
    { i: (t) => max(sin(t), 0) },
  );
});

describe("jumps on the state", () => {
  solves(
    "a clock",
    "var c = 0, y = 0; c' = 1; y' = if 5 < c < 5.001 then 1000 else 0; time 0 .. 100",
    { y: 1 },
    { sparse: true },
  );
  solves(
    "a periodic clock",
    "var c = 0, y = 0; c' = 1; y' = if mod(c, 1) > 0.999 then 1000 else 0; time 0 .. 20.5",
    { y: 20 },
    { sparse: true },
  );
  solves(
    "a narrow window",
    "var c = 0, y = 0; c' = 1; y' = if (c - 5)^2 < 1e-6 then 500 else 0; time 0 .. 100",
    { y: 1 },
    { sparse: true },
  );
  solves(
    "crests of a sine of a clock",
    "var c = 0, y = 0; c' = 1; y' = if sin(c) > cos(0.01) then 50 else 0; time 0 .. 200 * pi",
    { y: 100 },
    { sparse: true },
  );
  solves("a start on the switch", "var x = 0; x' = if x > 0 then 2 else 1; time 0 .. 1", { x: (t) => 2 * t });
  solves("rest on the switch", "var x = 0; x' = -sign(x); time 0 .. 1", { x: 0 });
  solves("a branch that is NaN beyond", "var h = 1; h' = if h > 0 then -sqrt(h) else 0; time 0 .. 3", {
    h: (t) => max(1 - t / 2, 0) ** 2,
  });
  solves("clipping at zero", "var x = 1; x' = if x > 0 then -1 else 0; time 0 .. 3", { x: (t) => max(1 - t, 0) });
  solves(
    "clipping and release",
    "var x = 0.5; x' = if x > 0 or t > 2 then t - 2 else 0; time 0 .. 3",
    { x: 0.5 },
    { sparse: true },
  );
  solves("levelling tanks", "var a = 1, b = 0; let q = sign(a - b) * sqrt(abs(a - b)); a' = -q; b' = q; time 0 .. 3", {
    a: (t) => 0.5 + max(1 - t, 0) ** 2 / 2,
  });
  solves(
    "a relay oscillator",
    "var x = 0; initial: x' = 1\nx'' = -sign(x); time 0 .. 41",
    { x: 0.5 },
    { sparse: true, within: 2000 },
  );
  solves(
    "dry friction while it moves",
    "var x = 10; initial: x' = 0\nx'' = -x - sign(x'); time 0 .. 3 * pi",
    { x: -4 },
    { sparse: true, within: 200 },
  );
  solves(
    "a stiff contact",
    "var x = 1; initial: x' = -1\nx'' = 1e8 * max(-x, 0); time 0 .. 2",
    { x: 1 - PI * 1e-4 },
    { sparse: true, within: 500 },
  );
  solves(
    "decay onto a kink",
    "var x = 1; x' = -100 * abs(x) * sign(x); time 0 .. 100",
    { x: (t) => exp(-100 * t) },
    { mostSteps: 2000 },
  );
  solves("a saturated algebraic loop", "var u; u = min(1, max(-1, 10 * (2 * sin(t) - u))); time 0 .. 7", {
    u: (t) => min(1, max(-1, (20 / 11) * sin(t))),
  });
  solves("quantised", "var x = 1; x' = floor(x); time 0 .. 1 + 1/2 + 1/3 + 1/8", { x: 4.5 }, { sparse: true });
  for (const N of [200, 2000]) {
    solves(
      `${N} that clip`,
      `var x[i in 1..${N}] = 1 + mod(i, 5); for i in 1..${N}: x[i]' = if x[i] > 0 then -1 else 0\ntime 0 .. 6`,
      { "x[1]": (t) => max(2 - t, 0) },
    );
    solves(
      `${N} narrow windows`,
      `var c[1..${N}] = 0, y[1..${N}] = 0; for i in 1..${N} { c[i]' = 1; y[i]' = if 5 < c[i] < 5.001 then 1000 else 0 }; time 0 .. 100`,
      { "y[1]": 1 },
      { sparse: true },
    );
  }
  const endless = { reason: "endless-switching", line: 2 };
  fails(
    "sliding along a jump within a branch of another",
    "var x = 0.1, y = 1; x' = -sign(x)\ny' = if x > 0 then 0.1 - sign(y) else 0\ntime 0 .. 30",
    endless,
  );
  fails("no branch that agrees", "var z\nz = if z > 1 - t then 0 else 0.5\ntime 0 .. 1", { ...endless, t: 0.5 });
  fails("switches in time that pile up", "var y = 0\ny' = sign(sin(1 / (1 - t)))\ntime 0 .. 2", { ...endless, t: 1 });
});

describe("switches that change the index", () => {
  solves("a switch in an inductor", "var i = 0, v; i' = 1 - v; 0 = if t < 1 then v else i; time 0 .. 2", {
    i: (t) => (t < 1 ? t : 0),
    v: (t) => (t < 1 ? 0 : 1),
  });
  solves(
    "an ideal diode and an inductor",
    "var i = 0, s; i' = sin(t) - min(s, 0) - i; i = max(s, 0); time 0 .. 5.5",
    { i: 0 },
    { sparse: true },
  );
  solves(
    "a rectifier",
    "var v = 0, s; let i = max(s, 0); v' = i - v; sin(t) - v = min(s, 0); time 0 .. 4",
    { v: (t) => (t < 0.75 * PI ? sin(t) : sin(0.75 * PI) * exp(0.75 * PI - t)) },
    { within: 500 },
  );
  solves(
    "a block that locks",
    "var v = 1, f; discrete stuck = 0; v' = -f; 0 = if stuck == 1 then v else f - 1\nwhen v < 0: stuck := 1\ntime 0 .. 2",
    { v: (t) => max(1 - t, 0) },
  );
});

describe("switches in control and mechanics", () => {
  solves("anti-windup", "var x = 0; x' = if x >= 1 and cos(t) > 0 then 0 else 2 * cos(t); time 0 .. 3", {
    x: (t) => (t < PI / 2 ? min(2 * sin(t), 1) : 2 * sin(t) - 1),
  });
  solves(
    "pulse widths set by a state",
    "var d = 0.3, y = 0; d' = 0; y' = if mod(1e3 * t, 1) < d then 1 else 0; time 0 .. 1",
    { y: 0.3 },
    { sparse: true },
  );
  solves(
    "a pulse that is zero at both ends",
    "var y = 0; y' = max(0, 1 - (1e4 * (t - 5))^2) * 0.75e4; time 0 .. 10",
    { y: 1 },
    { sparse: true },
  );
  solves(
    "atan2 wraps",
    "var y = 0; y' = atan2(sin(t), cos(t)); time 0 .. 20 * pi",
    { y: 0 },
    { sparse: true, within: 2000 },
  );
  solves(
    "a pendulum with quadratic drag",
    "var x = 1, y = 0, f, w = 0; initial { y' = 0 }; x'' = -f * x - abs(x') * x'; y'' = -f * y - 1; w' = abs(x')^3; x^2 + y^2 = 1; time 0 .. 20",
    { "(x'^2 + y'^2) / 2 + y + w": 0 },
    { within: 500 },
  );
  solves(
    "a pendulum kicked",
    "var x = 0, y = -1, f; initial { x' = 0 }; x'' = -f * x + (if 1 < t < 1 + 1e-6 then 1e6 else 0); y'' = -f * y; x^2 + y^2 = 1; time 0 .. 2",
    { "x'^2 + y'^2": 1 },
    { sparse: true },
  );
  solves("the derivative of stairs", "var a, i; a = floor(t); i = a' + a; time 0 .. 3.5", { i: floor });
  solves(
    "two windows in one gauge",
    "var c = 0, y = 0; c' = 1; y' = if (c - 3) * (c - 3.01) * (c - 50) * (c - 50.01) < 0 then 50 else 0; time 0 .. 100",
    { y: 1 },
    { sparse: true },
  );
});
