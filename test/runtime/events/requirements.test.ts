import { describe } from "vitest";
import { fails, solves } from "../driver/closed-form.js";

const { exp, max } = Math;

describe("`require`", () => {
  const broken = { reason: "requirement", line: 2 };
  solves(
    "keeps a decay positive",
    "var y = 1; y' = -1e3 * y; require y >= 0; time 0 .. 1e3",
    { y: (t) => exp(-1e3 * t) },
    { mostSteps: 3000 },
  );
  solves("lets a tank run dry", "var h = 1; h' = -sqrt(h); require h >= 0; time 0 .. 3", {
    h: (t) => max(1 - t / 2, 0) ** 2,
  });
  solves("lets a solution rest on the edge", "var a = 1, b = 0; a' = -a; b' = 0; require b >= 0; time 0 .. 1", {
    b: 0,
  });
  solves(
    "lets a solution leave the edge slowly",
    "var a = 1, b = 0, c = 0, d = 0; a' = -a; b' = a - b; c' = b - c; d' = c - d; require d >= 0; time 0 .. 100",
    { d: (t) => (t ** 3 * exp(-t)) / 6 },
  );
  solves(
    "lets a solution be clipped on the edge",
    "var x = 1; x' = if x > 0 then -1 else 0; require x >= 0; time 0 .. 3",
    { x: (t) => max(1 - t, 0) },
  );
  solves(
    "lets a ball bounce on the edge",
    "var h = 1, v = 0; h' = v; v' = -2; when h < 0: v := -v\nrequire h >= 0; time 0 .. 4",
    { h: 1 },
    { sparse: true },
  );
  fails("fails where the solution leaves", "var x = 1; x' = -1\nrequire x >= 0\ntime 0 .. 2", { ...broken, t: 1 });
  fails("fails backward", "var x = 1; x' = 1\nrequire x > 0\ntime 0 .. -2", { ...broken, t: -1 });
  fails("fails at the start", "var x = -1; x' = 1\nrequire x >= 0\ntime 0 .. 2", broken);
  fails("fails after an event", "var x = 1; x' = 1; when t > 1: x := -1\nrequire x >= 0\ntime 0 .. 2", {
    ...broken,
    t: 1,
  });
  fails("fails in a short dip", "var x = 0; x' = 1\nrequire (x - 37)^2 >= 0.01\ntime 0 .. 100", { ...broken, t: 36.9 });
  fails(
    "fails in an array",
    "var x[i in 1..100] = i; for i in 1..100: x[i]' = -1\nfor i in 1..100: require x[i] >= 0\ntime 0 .. 2",
    { ...broken, t: 1 },
  );
  fails("fails where short steps change no value", "var x = 1000; x' = 1\nrequire x <= 1000.001\ntime 0 .. 1", {
    ...broken,
    t: 0.001,
  });
});
