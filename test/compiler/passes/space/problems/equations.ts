import type { Problem } from "../support.js";

/** Each kind of equation of second order or less. `e` and `f` are the exact solutions. */
export const EQUATIONS: Problem[] = [
  {
    name: "elliptic",
    errors: ["u - e", "diff(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x)
      diff(u, x, 2) - u^3 = diff(e, x, 2) - e^3
      at x = 0: u = e
      at x = 1: diff(u, x) = diff(e, x)`,
  },
  {
    name: "with a coefficient of the rate that vanishes",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      x * (1 - x) * (u - e)' = diff(u - e, x, 2) * 0 + diff(u, x, 2) - diff(e, x, 2)
      at x = 0: diff(u, x) = diff(e, x)
      at x = 1: u = e`,
  },
  {
    name: "with a rate under a derivative",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t / 2) * cos(x + 0.3)
      var u(x) = e
      u' - diff(u', x, 2) = diff(u, x, 2)
      at x = 0: diff(u, x) = diff(e, x)
      at x = 1: u = e`,
  },
  {
    name: "a first-order system of waves",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = sin(x + 0.3) * cos(t), f = -cos(x + 0.3) * sin(t)
      var u(x) = e, v(x) = f
      u' + diff(v, x) = 0
      v' + diff(u, x) = 0
      at x = 0: u = e
      at x = 1: v = f`,
  },
  {
    name: "in mixed form",
    errors: ["u - e", "q + diff(e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e, q(x)
      u' + diff(q, x) = 0
      q = -diff(u, x)
      at x = 0: u = e
      at x = 1: q = -diff(e, x)`,
  },
  {
    name: "in mixed form, with an implicit flux",
    errors: ["u - e", "q - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3), f = -diff(e, x)
      var u(x) = e, q(x)
      u' + diff(q, x) = 0
      q + q^3 - f^3 = -diff(u, x)
      at x = 0: u = e
      at x = 1: q = f`,
  },
  {
    name: "a steady first-order system",
    errors: ["u - sin(x)", "v - cos(x)"],
    text: `
      domain x in 0 .. 1 { @ }
      var u(x), v(x)
      diff(u, x) = v
      diff(v, x) = -u
      at x = 0: u = 0
      at x = 1: v = cos(1)`,
  },
  {
    name: "second order in time",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = sin(x + 0.3) * cos(t + 1)
      var u(x) = e
      initial: u' = e'
      u'' = diff(u, x, 2)
      at x = 0: u = e
      at x = 1: u' + diff(u, x) = e' + diff(e, x)`,
  },
  {
    name: "that only follow another field",
    errors: ["w - e", "z - diff(e, x, 2)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e, w(x) = e, z(x)
      u' = diff(u, x, 2)
      w' = diff(u, x, 2)
      z = diff(u, x, 2)
      at x = 0: u = e
      at x = 1: diff(u, x) = diff(e, x)`,
  },
  {
    name: "drift in a field that the charge makes",
    errors: ["c - e", "phi - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = 2 + exp(-t) * cos(x + 0.3), f = sin(x + t)
      var c(x) = e, phi(x), E(x)
      E = -diff(phi, x)
      diff(E, x) = c - e - diff(f, x, 2)
      c' = diff(diff(c, x) - c * E, x) + e' - diff(diff(e, x) + e * diff(f, x), x)
      at x = 0 { phi = f; diff(c, x) - c * E = diff(e, x) + e * diff(f, x) }
      at x = 1 { phi = f; c = e }`,
  },
  {
    name: "elliptic and parabolic together",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = sin(x + 0.3) * cos(t), f = exp(-t) * cos(x)
      var u(x), v(x) = f
      diff(diff(u, x) - v, x) = diff(diff(e, x) - f, x)
      v' + diff(u, x)' = diff(v, x, 2) + diff(e, x)'
      at x = 0 { u = e; diff(v, x) = 0 }
      at x = 1 { diff(u, x) - v = diff(e, x) - f; v = f }`,
  },
  {
    name: "an array of fields",
    errors: ["Y[2] - 2 * e", "total - 6 * e"],
    text: `
      const K = 3
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      param D[k in 1..K] = k
      var Y[k in 1..K](x) = k * e, z[k in 1..K] = k * cos(0.6)
      let total = sum(Y[k] for k in 1..K)
      for k in 1..K {
        Y[k]' = D[k] * diff(Y[k], x, 2) + k * (k - 1) * e + total - 6 * e + (if k > 1 then Y[k - 1] - (k - 1) * e else 0)
        z[k]' = -Y[k](0.3)
        at x = 0: Y[k] = k * e
      }
      at x = 1 { for k in 1..K: diff(Y[k], x) = k * diff(e, x) }`,
  },
  {
    name: "0/0 at an end, in the equation and in a result",
    errors: ["u - e", "diff(u, x) / x - diff(e, x) / x"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x)
      var u(x) = e
      u' = diff(u, x, 2) + sin(x) / x * (u - e)
      at x = 0: diff(u, x) = 0
      at x = 1: u = e`,
  },
  {
    name: "advection",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(x - t)
      var u(x) = e
      u' + advect(1, u, x) = 0
      at x = 0: u = e`,
  },
  {
    name: "advection backward at a varying speed",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @, limiter = vanleer }
      let e = exp(x + t)
      var u(x) = e
      u' + advect(-1 - x, u, x) = e' - diff((1 + x) * e, x)
      at x = 1: u = e`,
  },
  {
    name: "nonlinear advection",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @, limiter = minmod }
      let e = (1 + x) / (1 + t)
      var u(x) = e
      u' + advect(u / 2, u, x) = 0
      at x = 0: u = e`,
  },
  {
    name: "advection with a gradient where it enters",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(x - t)
      var u(x) = e
      u' + advect(1, u, x) = 0
      at x = 0: diff(u, x) = e`,
  },
  {
    name: "counterflow",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(x - t), f = exp(x + t)
      var u(x) = e, v(x) = f
      u' + advect(1, u, x) = v - u - f + e
      v' + advect(-1, v, x) = u - v - e + f
      at x = 0: u = e
      at x = 1: v = f + u - e`,
  },
  {
    name: "advection by a gradient",
    errors: ["c - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = 2 + exp(-t) * exp(x), f = sin(x + t)
      var c(x) = e, v(x) = f
      c' + advect(diff(v, x), c, x) = diff(c, x, 2) + e' + diff(diff(f, x) * e, x) - diff(e, x, 2)
      v' = diff(v, x, 2) + f' + f
      at x = 0 { diff(v, x) = diff(f, x); diff(c, x) = diff(e, x) }
      at x = 1 { v = f; c = e }`,
  },
];
