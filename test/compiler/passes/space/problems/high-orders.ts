import type { Problem } from "../support.js";

/** Equations of third and fourth order. `e` is the exact solution. */
export const HIGH_ORDERS: Problem[] = [
  {
    name: "a clamped beam",
    errors: ["u - e", "diff(u - e, x)", "diff(u - e, x, 2)", "diff(u - e, x, 3)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3)
      var u(x) = e
      u' = -diff(u, x, 4)
      at x = 0 { u = e; diff(u, x) = diff(e, x) }
      at x = 1 { u = e; diff(u, x) = diff(e, x) }`,
  },
  {
    name: "a cantilever",
    errors: ["u - e", "at(diff(u - e, x, 2), x = 0)"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = x^2 * (6 - 4 * x + x^2) / 24
      var u(x)
      diff(u, x, 4) = 1
      at x = 0 { u = 0; diff(u, x) = 0 }
      at x = 1 { diff(u, x, 2) = 0; diff(u, x, 3) = 0 }`,
  },
  {
    name: "a supported and free beam of varying stiffness",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + 0.3), B = 1 + x
      var u(x) = e
      u' = -diff(B * diff(u, x, 2), x, 2) + e' + diff(B * diff(e, x, 2), x, 2)
      at x = 0 { u = e; B * diff(u, x, 2) = B * diff(e, x, 2) }
      at x = 1 { diff(u, x, 2) = diff(e, x, 2); diff(B * diff(u, x, 2), x) = diff(B * diff(e, x, 2), x) }`,
  },
  {
    name: "a beam a micrometre long",
    errors: ["u - e"],
    text: `
      param R = 1e-6
      domain x in 0 .. R { @ }
      let e = exp(-t) * cos(x / R + 0.3)
      var u(x) = e
      u' = -R^4 * diff(u, x, 4)
      at x = 0 { u = e; diff(u, x) = diff(e, x) }
      at x = R { diff(u, x, 2) = diff(e, x, 2); diff(u, x, 3) = diff(e, x, 3) }`,
  },
  {
    name: "Cahn-Hilliard",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = 0.5 * exp(-t) * cos(pi * x)
      var u(x) = e
      u' = laplacian(u^3 - u - 0.1 * laplacian(u)) + e' - laplacian(e^3 - e - 0.1 * laplacian(e))
      at x = 0 { diff(u, x) = 0; diff(u, x, 3) = 0 }
      at x = 1 { diff(u, x) = 0; diff(u^3 - u - 0.1 * laplacian(u), x) = 0 }`,
  },
  {
    name: "Airy",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = sin(x - t)
      var u(x) = e
      u' - diff(u, x, 3) = 0
      at x = 1: u = e
      at x = 0 { diff(u, x, 2) = diff(e, x, 2); diff(u, x) = diff(e, x) }
      time 0 .. 0.1`,
  },
  {
    name: "steady and of third order",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @ }
      let e = sin(x + 1)
      var u(x)
      diff(u, x, 3) + u * diff(u, x, 2) = diff(e, x, 3) + e * diff(e, x, 2)
      at x = 0 { u = e; diff(u, x) = diff(e, x) }
      at x = 1: diff(u, x) = diff(e, x)`,
  },
  {
    name: "Korteweg-de Vries",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 2 * pi { @, periodic = true }
      let e = 0.1 * sin(x + t)
      var u(x) = e
      u' + 6 * u * diff(u, x) + diff(u, x, 3) = 6 * e * diff(e, x)
      time 0 .. 0.1`,
  },
  {
    name: "Kuramoto-Sivashinsky",
    errors: ["u - e", "at(u - e, x = 0.01)", "diff(u - e, x)"],
    text: `
      domain x in 0 .. 2 * pi { @, periodic = true }
      let e = sin(x + t)
      var u(x) = e
      u' + u * diff(u, x) + diff(u, x, 2) + diff(u, x, 4) = e' + e * diff(e, x)`,
  },
  {
    name: "a round plate",
    errors: ["u - (1 - r^2)^2 / 64"],
    text: `
      domain r in 0 .. 1 { @, geometry = cylindrical }
      var u(r)
      laplacian(laplacian(u)) = 1
      at r = 1 { u = 0; diff(u, r) = 0 }`,
  },
];
