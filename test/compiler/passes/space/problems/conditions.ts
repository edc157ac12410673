import type { Problem } from "../support.js";

/** Each kind of boundary condition. `e` and `f` are the exact solutions. */
export const CONDITIONS: Problem[] = [
  {
    name: "values at both ends",
    errors: ["u - e", "diff(u - e, x)", "diff(u, x, 2) + e", "at(diff(u - e, x), x = 0)", "integral(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: u = e
      at x = 1: u = e`,
  },
  {
    name: "nonlinear in the value and in the gradient",
    errors: ["u - e", "diff(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = 1 + exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u * diff(u, x), x) + e' - diff(e * diff(e, x), x)
      at x = 0: u^3 + u = e^3 + e
      at x = 1: diff(u, x)^3 + diff(u, x) + u^4 = diff(e, x)^3 + diff(e, x) + e^4`,
  },
  {
    name: "dynamic",
    errors: ["u - e", "diff(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: u' - diff(u, x) = e' - diff(e, x)
      at x = 1: u' = e'`,
  },
  {
    name: "on a second derivative, and on the rate of a gradient",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: diff(u, x, 2) = diff(e, x, 2)
      at x = 1: diff(u, x)' = diff(e, x)'`,
  },
  {
    name: "with an integral and an inner point",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: u = e + 0.5 * (integral(u, x) - exp(-t) * (sin(1.3) - sin(0.3)))
      at x = 1: diff(u, x) = diff(e, x) + at(u - e, x = 0.4)`,
  },
  {
    name: "on an integral alone",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: integral(u, x) = exp(-t) * (sin(1.3) - sin(0.3))
      at x = 1: u = e`,
  },
  {
    name: "written as point values",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = diff(u, x, 2)
      at x = 0: u(0) = e
      at x = 1: at(diff(u, x), x = 1) = diff(e, x)`,
  },
  {
    name: "with the law of a scalar among them",
    errors: ["u - e", "q - at(e, x = 0)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e, q = cos(0.3)
      u' = diff(u, x, 2)
      at x = 0 { u = q; q' = diff(u, x) + e' - diff(e, x) }
      at x = 1: u = e`,
  },
  {
    name: "with a third that decides an eigenvalue",
    errors: ["u - sin(pi * x) / pi", "k - pi^2"],
    text: `
      domain x in 0 .. 1 { @ }
      var u(x) ~ x * (1 - x), k ~ 9
      diff(u, x, 2) + k * u = 0
      at x = 0 { u = 0; diff(u, x) = 1 }
      at x = 1: u = 0`,
  },
  {
    name: "that couple two fields",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3), f = exp(-2 * t) * sin(x + 1)
      var u(x) = e, v(x) = f
      u' = diff(u, x, 2)
      v' = 2 * diff(v, x, 2)
      at x = 0 { u - v = e - f; diff(u, x) + 2 * diff(v, x) = diff(e + 2 * f, x) }
      at x = 1 { diff(u, x) + diff(v, x) = diff(e + f, x); diff(u, x) - diff(v, x) + u = diff(e - f, x) + e }`,
  },
  {
    name: "all on one of two fields",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3), f = diff(e, x, 2)
      var u(x) = e, v(x)
      u' = -diff(v, x, 2)
      v = diff(u, x, 2)
      at x = 0 { u = e; diff(u, x) = diff(e, x) }
      at x = 1 { u = e; diff(u, x) = diff(e, x) }`,
  },
  {
    name: "on a flux with two gradients",
    errors: ["u - e", "v - f"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3), f = 2 + exp(-2 * t) * sin(x + 1)
      var u(x) = e, v(x) = f
      let J = diff(u, x) - u * diff(v, x), Je = diff(e, x) - e * diff(f, x)
      u' + 0.3 * v' = diff(J, x) + e' + 0.3 * f' - diff(Je, x)
      v' - 0.2 * u' = diff(v, x, 2) + f' - 0.2 * e' - diff(f, x, 2)
      at x = 0 { J = Je; v = f }
      at x = 1 { J = Je; diff(v, x) = diff(f, x) }`,
  },
  {
    name: "of a joint, both written on one side",
    errors: ["u - exp(-t) * cos(x)", "w - exp(-t) * cos(y)"],
    text: `
      domain x in 0 .. 1 { @ }
      domain y in 1 .. 2 { @ }
      var u(x) = cos(x), w(y) = cos(y)
      u' = diff(u, x, 2)
      w' = diff(w, y, 2)
      at x = 0: diff(u, x) = 0
      at x = 1 { u = w(1); diff(u, x) = at(diff(w, y), y = 1) }
      at y = 2: w = exp(-t) * cos(2)`,
  },
  {
    name: "on a flux that is nonlinear in the gradient",
    errors: ["u - e", "diff(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * exp(x)
      var u(x) = e
      u' = diff(abs(diff(u, x)) * diff(u, x), x) + e' - diff(diff(e, x)^2, x)
      at x = 0: u = e
      at x = 1: abs(diff(u, x)) * diff(u, x) = diff(e, x)^2`,
  },
];
