import type { Problem } from "../support.js";

/** Cylinders, spheres, shells and layers. `e` is the exact solution. */
export const GEOMETRIES: Problem[] = [
  {
    name: "a cylinder",
    errors: [
      "u - e",
      "grad(u - e)",
      "laplacian(u - e)",
      "at(laplacian(u - e), r = 0.003)",
      "at(div(r * (u - e)), r = 0.003)",
      "integral(r * (u - e), r)",
    ],
    text: `
      domain r in 0 .. 1 { @, geometry = cylindrical }
      let e = exp(-r^2 / (4 * (t + 0.3))) / (t + 0.3)
      var u(r) = e
      u' = laplacian(u)
      at r = 1: u = e`,
  },
  {
    name: "a sphere",
    errors: ["u - e", "grad(u - e)", "laplacian(u - e)"],
    text: `
      domain r in 0 .. 1 { @, geometry = spherical }
      let e = exp(-r^2 / (4 * (t + 0.3))) / (t + 0.3)^1.5
      var u(r) = e
      u' = laplacian(u)
      at r = 1: diff(u, r) + u = diff(e, r) + e`,
  },
  {
    name: "a sphere a nanometre wide",
    errors: ["u - e"],
    text: `
      param R = 1e-9
      domain r in 0 .. R { @, geometry = spherical }
      let e = exp(-(r / R)^2 / (4 * (t + 0.3))) / (t + 0.3)^1.5
      var u(r) = e
      u' = R^2 * laplacian(u)
      at r = R: diff(u, r)^3 * R^3 + R * diff(u, r) = diff(e, r)^3 * R^3 + R * diff(e, r)`,
  },
  {
    name: "a spherical shell",
    errors: ["u - e", "grad(u - e)"],
    text: `
      domain r in 0.5 .. 1 { @, geometry = spherical }
      let e = exp(-t) * sin(r + 1) / r
      var u(r) = e
      u' = laplacian(u)
      at r = 0.5: diff(u, r) = diff(e, r)
      at r = 1: u = e`,
  },
  {
    name: "a thin shell far from the axis",
    errors: ["u - e"],
    text: `
      const a = 1e6, b = a + 1
      domain r in a .. b { @, geometry = cylindrical }
      let e = exp(-t) * cos(r - a)
      var u(r) = e
      u' = laplacian(u) + e' - laplacian(e)
      at r = a: diff(u, r) = diff(e, r)
      at r = b: u = e`,
  },
  {
    name: "a sphere written out, with 0/0 at its centre",
    errors: ["u - e"],
    text: `
      domain r in 0 .. 1 { @ }
      let e = exp(-r^2 / (4 * (t + 0.3))) / (t + 0.3)^1.5
      var u(r) = e
      u' = diff(u, r, 2) + 2 / r * diff(u, r)
      at r = 0: diff(u, r) = 0
      at r = 1: u = e`,
  },
  {
    name: "a radial flow",
    errors: ["u - e"],
    text: `
      domain r in 0 .. 1 { @, geometry = spherical }
      let e = exp(-t) * cos(r)
      var u(r) = e
      u' + div(r * u) = laplacian(u) + e' + div(r * e) - laplacian(e)
      at r = 1: u = e`,
  },
  {
    name: "a steady radial flux",
    errors: ["E - sin(r)"],
    text: `
      domain r in 0 .. 1 { @, geometry = cylindrical }
      var E(r)
      div(E) = div(sin(r))
      at r = 0: E = 0`,
  },
  {
    name: "layers that differ in conductivity and capacity",
    errors: ["u - e"],
    text: `
      param b = 0.4
      domain x in 0 .. 1 { @, breaks = [b] }
      let D = if x <= b then 1 else 4, c = if x <= b then 1 else 9
      let e = exp(-t) * (if x < 0.4 then cos(x - 0.4) + sin(x - 0.4) else cos(1.5 * (x - 0.4)) + sin(1.5 * (x - 0.4)) / 6)
      var u(x) = e
      u' = diff(D * diff(u, x), x) / c
      at x = 0: u = e
      at x = 1: u = e`,
  },
  {
    name: "layers with a nonlinear conductivity",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @, breaks = [0.4] }
      let D = if x < 0.4 then 1 + u - e else 4 + (u - e)^2, c = if x < 0.4 then 1 else 9
      let e = exp(-t) * (if x < 0.4 then cos(x - 0.4) + sin(x - 0.4) else cos(1.5 * (x - 0.4)) + sin(1.5 * (x - 0.4)) / 6)
      var u(x) = e
      c * u' = diff(D * diff(u, x), x)
      at x = 0: u = e
      at x = 1: u = e`,
  },
  {
    name: "layers with an equation each",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @, breaks = [0.4] }
      let e = exp(-t) * (if x < 0.4 then cos(x - 0.4) + sin(x - 0.4) else cos(2 * (x - 0.4)) + sin(2 * (x - 0.4)) / 2)
      var u(x) = e
      u' = if x < 0.4 then diff(u, x, 2) else diff(u, x, 2) / 4
      at x = 0: u = e
      at x = 1: u = e`,
  },
  {
    name: "layers on a ring",
    errors: ["u - e", "D * diff(u - e, x)"],
    text: `
      domain x in 0 .. 1 { @, breaks = [0.5], periodic = true }
      let D = if x < 0.5 then 1 else 4, c = D, e = exp(-t) * sin(2 * pi * x) / D
      var u(x) = e
      4 * pi^2 * c * u' = diff(D * diff(u, x), x)`,
  },
];
