import { describe, expect, test } from "vitest";
import { failureOf } from "../../support.js";
import { fails, solves } from "./closed-form.js";

const { log, max, PI } = Math;
const ENDS = ["unbounded", "singular", "step-size", "not-finite"];

describe("a blow-up", () => {
  const reason = "unbounded";
  fails("of a square", "var a = 1\nvar y = 1; a' = -a; y' = y^2; time 0 .. 2", { reason, t: 1, unknown: "y", line: 2 });
  fails("backward", "var y = -1; y' = y^2; time 0 .. -2", { reason, t: -1, unknown: "y" });
  fails("of a logarithm", "var a = 1, y = 0; a' = -a; y' = exp(y); time 0 .. 2", { reason: ENDS, t: 1, unknown: "y" });
  fails("by overflow", "var y = 1; y' = 100 * y; time 0 .. 10", { reason, t: 7, within: 0.2, unknown: "y" });
  fails(
    "in an array",
    "var y[i in 1..100] = if i == 42 then 1 else 0.1; for i in 1..100: y[i]' = y[i]^2\ntime 0 .. 2",
    { reason, t: 1, unknown: "y[42]" },
  );
  fails("in a DAE", "var y = 1, z; y' = z; z = y^2; time 0 .. 2", { reason, t: 1 });
  fails("at a pole in time", "var y = 0; y' = 1 / (1 - t); time 0 .. 2", { reason: ENDS, t: 1, unknown: "y" });
  fails("of an algebraic unknown", "var x = 0, z; x' = 1; z * (1 - x) = 1; time 0 .. 2", {
    reason,
    t: 1,
    unknown: "z",
  });
  fails("of an algebraic unknown in time", "var z; z = tan(t); time 0 .. 2", { reason, t: PI / 2, unknown: "z" });
  fails("of a weak pole", "var z; z * (1 - t) = 1e-3; time 0 .. 2", { reason, t: 1, unknown: "z" });
  fails("of an even pole", "var y = 0, z; z * (1 - t)^2 = 1; y' = z; time 0 .. 2", { reason, t: 1 });
  fails("early in a long interval", "var y = 1, z; y' = z; z = y^2; time 0 .. 1e9", { reason, t: 1 });
  fails("of an algebraic unknown early in a long interval", "var z; z * (1 - t) = 1; time 0 .. 1e12", { reason, t: 1 });
  fails("of a collision", "var r = 1; initial: r' = 0\nr'' = -1 / r^2; time 0 .. 2", {
    reason: ENDS,
    t: PI / Math.sqrt(8),
  });
});

describe("an impasse", () => {
  fails("at a fold", "var x = 1, z ~ 1; x' = -1; z^2 = x; time 0 .. 2", { reason: ENDS, t: 1, unknown: "z" });
  fails("at a fold with a far branch", "var x = 0, z ~ 2; x' = -1; z^3 - 3 * z = x; time 0 .. 4", {
    reason: ENDS,
    t: 2,
    unknown: "z",
  });
  fails("at a fold, in a long interval", "var x = 0, z ~ 2; x' = -1; z^3 - 3 * z = x; time 0 .. 1e8", {
    reason: ENDS,
    t: 2,
    unknown: "z",
  });
  fails("of a relaxation oscillator", "var x = 2, z; x' = z; (1 - x^2) * z = x; time 0 .. 2", {
    reason: ENDS,
    t: 1.5 - Math.LN2,
  });
  fails("of a mass that vanishes", "var y = 1; y * y' = -1; time 0 .. 1", { reason: ENDS, t: 0.5, unknown: "y" });
  fails("of an explicit equation", "var y = 1; y' = -1 / y; time 0 .. 1", { reason: ENDS, t: 0.5, unknown: "y" });
  fails("of a rate", "var y = 0; initial: y' = 1\ny'^2 = 1 - t; time 0 .. 2", { reason: ENDS, t: 1, unknown: "y'" });
  fails(
    "of a rod pulled too far",
    "var x, y ~ 1, f, g; x'' = g - f * x; y'' = -f * y; x = t; x^2 + y^2 = 1; time 0 .. 2",
    { reason: ENDS, t: 1 },
  );
  fails("after a jump", "var z ~ 1\nz^2 = if t < 1 then 1 else -1\ntime 0 .. 2", {
    reason: "no-consistent-start",
    t: 1,
    line: 2,
    unknown: "z",
  });
  fails("of an unknown that drops out", "var z; (if t < 1 then 1 else 0) * z = 0; time 0 .. 2", {
    reason: "singular",
    t: 1,
    unknown: "z",
  });
  solves("is not where two branches cross", "var z ~ -1; z^2 = (t - 1)^2; time 0 .. 2", {
    "abs(z)": (t) => Math.abs(t - 1),
  });
});

describe("NaN", () => {
  const reason = "not-finite";
  fails("of a root", "var x = 1, y = 0; x' = -1\ny' = sqrt(x)\ntime 0 .. 2", { reason, t: 1, line: 2, unknown: "y" });
  fails("in time", "var y = 0\ny' = sqrt(1 - t)\ntime 0 .. 2", { reason, t: 1, line: 2 });
  fails("at the start", "var y = 0\ny' = 1 / y\ntime 0 .. 2", { reason, line: 2, unknown: "y" });
  fails("in an algebraic equation", "var x = 1, z; x' = -1\nz = sqrt(x)\ntime 0 .. 2", { reason, t: 1, line: 2 });
  fails("after a jump", "var y = 0\ny' = sqrt(if t < 1 then 1 else -1)\ntime 0 .. 2", { reason, t: 1, line: 2 });
  solves("is not where a tank runs dry", "var h = 1; h' = -sqrt(h); time 0 .. 3", {
    h: (t) => Math.max(1 - t / 2, 0) ** 2,
  });
});

describe("a stall", () => {
  test("names the fast unknown", { timeout: 60_000 }, () => {
    const text = "var a = 1, x = 1, v = 0; a' = -a; x' = 1e9 * v; v' = -1e9 * x; time 0 .. 1e3";
    const { reason, unknowns } = failureOf(text, { times: [1], method: "bdf" });
    expect(reason).toBe("stalled");
    expect(["x", "v"]).toContain(unknowns[0]);
  });
  fails("names `maxStep`", "var a = 1; a' = -a; time 0 .. 1", {
    reason: "stalled",
    mentions: ["maxStep"],
    options: { maxStep: 1e-12 },
  });
});

describe("the edge of a domain", () => {
  solves(
    "a tank drains to a stop",
    "var h = 1; h' = -sqrt(h)\nwhen h <= 0: stop\ntime 0 .. 3",
    { h: 0 },
    { sparse: true, status: "stopped" },
  );
  solves(
    "a tank refills after running dry",
    "var h = 1; h' = (if t > 3 then 1 else 0) - sqrt(h); time 0 .. 100",
    { h: 1 },
    { sparse: true },
  );
  solves("a tank fills from empty", "var h = 0; h' = 1 - sqrt(h); time 0 .. 100", { h: 1 }, { sparse: true });
  solves(
    "two tanks run dry",
    "var a = 1, b = 1; a' = -sqrt(a); b' = sqrt(a) - sqrt(b); time 0 .. 10",
    { a: 0, b: 0 },
    { sparse: true },
  );
  solves("a tank with an outflow runs dry", "var h = 1, q; h' = -q; q = sqrt(h); time 0 .. 3", {
    h: (t) => max(1 - t / 2, 0) ** 2,
  });
  solves("a clipped tank with an outflow runs dry", "var h = 1, q; h' = -q; q = sqrt(max(h, 0)); time 0 .. 3", {
    h: (t) => max(1 - t / 2, 0) ** 2,
  });
  solves("a fractional power decays", "var c = 1; c' = -1e3 * c^1.5; time 0 .. 1e9", { c: (t) => (1 + 500 * t) ** -2 });
  solves(
    "Michaelis-Menten stays positive",
    "var s = 1; s' = -s / (1e-9 + s); require s >= 0; time 0 .. 3",
    {
      s: (t) => max(1 - t, 0),
    },
    { mostSteps: 500 },
  );
});

describe("extreme times", () => {
  solves(
    "an event early in a long interval",
    "var x = 0; discrete n = 0; x' = 1e6 * (2 - x)\nwhen x > 1: n := t * 1e6\ntime 0 .. 1e12",
    { n: log(2) },
    { sparse: true },
  );
  solves(
    "events at a large time",
    "var h = 1, v = 0; h' = v; v' = -2\nwhen h < 0: v := -v\ntime 1e6 .. 1e6 + 4",
    { h: 1 },
    { sparse: true },
  );
  solves(
    "a transient at a large time",
    "var y = 0; y' = 1e3 * (1 - y); time 1.7e9 .. 1.7e9 + 10",
    { y: 1 },
    { sparse: true },
  );
  solves(
    "a DAE at a large time",
    "var y = 0, z; y' = z; z = 1e3 * ((if t > 1.7e9 + 1 then 1 else 0) - y); time 1.7e9 .. 1.7e9 + 10",
    { y: 1 },
    { sparse: true },
  );
});
