import { expect, test } from "vitest";
import { expectClose } from "../../support.js";
import { built, differentiated, expectDifferences, expectSlopes } from "./support.js";

const { exp, sin, cos, PI } = Math;
const LOOSE = { rtol: 1e-7, atol: 1e-9 };

const rod = (options: string, more = "") => `param L = 2, D = 1
  domain x in 0 .. L { ${options} }
  var u(x) = sin(pi * x / L)
  u' = D * diff(u, x, 2); at x = 0 { u = 0 }; at x = L: u = 0
  time 0 .. 0.2
  ${more}`;
const decay = exp((-0.2 * PI ** 2) / 4);
const byLength = (x: number) => decay * (0.05 * PI ** 2 * sin((PI * x) / 2) - ((PI * x) / 4) * cos((PI * x) / 2));

test.each([
  ["points = 81", "", 1e-3],
  ["points = 81, breaks = [0.7]", "", 1e-3],
  ["elements = 2, degree = 10, method = chebyshev", "", 1e-6],
  ["points = 81", "remesh x", 5e-3],
])("by the length of a domain with %s %s", (options, more, within) => {
  const { final, mesh } = differentiated(rod(options, more), ["L"], LOOSE);
  expectClose(final["d(u)/d(L)"] as number[], mesh.x.map(byLength), within);
  const slopes = {
    "u(0.3)/L": byLength(0.3),
    "u(0.3)/D": -0.05 * PI ** 2 * decay * sin(0.15 * PI),
    "integral(u, x)/L": (2 / PI) * decay * (1 + 0.1 * PI ** 2),
  };
  expectSlopes(rod(options, more), slopes, LOOSE, within);
});

test("a sphere, a flux condition, a probe and an event, against differences", () => {
  const text = `param R = 1, h = 2, probe = 0.33, limit = 0.6
    domain r in 0 .. R { points = 12, geometry = spherical }
    var u(r) = 1
    discrete heat = 0
    u' = div((1 + u) * grad(u)) + heat; at r = R: diff(u, r) = -h * u
    when u(probe) < limit: heat := integral(u, r)
    time 0 .. 0.3`;
  const print = ["u(probe)", "u(R)", "integral(u, r in 0.1 .. probe)", "heat"];
  expectDifferences(text, { R: 1, h: 2, probe: 0.33, limit: 0.6 }, { print });
});

const layers = (options: string, source = "0") => `param a = 0.42, k = 3, c = 0.5
  domain x in 0 .. 1 { points = 21 ${options} }
  var u(x) = x
  u' = diff((if x < a then k else 1) * diff(u, x), x) + ${source}; at x = 0 { u = 0 }; at x = 1: u = 1
  time 0 .. 5`;

test("an interface at a break moves with it", () => {
  // The steady flux is 1 / (a / k + 1 - a).
  const flux = 1 / (0.42 / 3 + 0.58);
  expectSlopes(layers(", breaks = [a]"), { "u(0.8)/a": -0.2 * flux ** 2 * (2 / 3) }, LOOSE, 1e-6);
});

test("a jump that would move between the points is refused", () => {
  const codes = (text: string, by: string) => built(text, [by]).diagnostics.map(({ code, line }) => `${code} ${line}`);
  expect(codes(layers("", "(if x^2 < c then 1 else 0)"), "c")).toEqual(["unsupported 4"]);
  expect(codes(layers("", "(if u < c then 1 else 0)"), "k")).toEqual(["unsupported 4"]);
  expect(codes(`${layers("")}\noutput hot = integral(if u > c then 1 else 0, x)`, "k")).toEqual(["unsupported 6"]);
  // One that stays where it is draws only the usual warning.
  expect(codes(layers("", "(if x^2 < c then 1 else 0)"), "k")).toEqual(["jump 4"]);
});

test("kinks in a field need no refusal", () => {
  const text = layers(", breaks = [a]", "max(c - u, 0) + (if u > c then u - c else 0)");
  expectDifferences(text, { c: 0.5, k: 3 }, { until: 0.1 }, 1e-4);
});

test("an array of fields, from a steady start at a time that moves, through an event that sets one", () => {
  const text = `param q = 2, t0 = 0.2
    domain x in 0 .. 1 { points = 7 }
    var u[1..2](x) ~ 0
    for i in 1..2 {
      u[i]' = diff(u[i], x, 2) + i * q * t - u[i]^2
      at x = 0: u[i] = sin(t)
      at x = 1: u[i] = 0
      initial: u[i]' = 0
    }
    when u[1](0.5) > 0.4: u[2] := u[2] / 2
    time t0 .. 0.8`;
  expectDifferences(text, { q: 2, t0: 0.2 });
});
