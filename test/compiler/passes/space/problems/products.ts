import type { Problem } from "../support.js";
import { EXACT, onFaces, SQUARE } from "./planes.js";

/** Products of curved, periodic and layered domains. `e` and `f` are the exact solutions. */
export const PRODUCTS: Problem[] = [
  {
    name: "a solid cylinder, with the radius last",
    points: 15,
    errors: ["u - e", "diff(u, r) / r + 2 * e"],
    text: `
      domain z in 0 .. 1 { @ }
      domain r in 0 .. 1 { @, geometry = cylindrical }
      let e = exp(-t - r^2) * cos(z + 0.3)
      var u(z, r) = e
      u' = div((1 + z) * grad(u)) + e' - div((1 + z) * grad(e))
      at r = 1: diff(u, r) + u = -e
      at z = 0: u = e
      at z = 1: diff(u, z) = diff(e, z)`,
  },
  {
    name: "a cylinder written out, which is 0/0 on its axis",
    errors: ["u - e"],
    text: `
      domain r in 0 .. 1 { @ }
      domain z in 0 .. 1 { @ }
      let e = exp(-t - r^2) * cos(z + 0.3)
      var u(r, z) = e
      u' = diff(u, r, 2) + diff(u, r) / r + diff(u, z, 2) + (4 - 4 * r^2) * e
      at r = 0: diff(u, r) = 0
      at r = 1: u = e
      ${onFaces("z", "diff(u, z) = diff(e, z)")}`,
  },
  {
    name: "an annulus in polar coordinates",
    errors: ["u - e"],
    text: `
      domain r in 1 .. 2 { @, geometry = cylindrical }
      domain a in 0 .. 2 * pi { @, periodic = true }
      let e = exp(-t) * r^2 * cos(a + 0.3)
      var u(r, a) = e
      u' = laplacian(u, r) + diff(u, a, 2) / r^2 - e - 3 * e / r^2
      at r = 1: u = e
      at r = 2: diff(u, r) = diff(e, r)`,
  },
  {
    name: "a torus",
    points: 25,
    errors: ["u - e", "diff(u - e, y)"],
    text: `
      domain x in 0 .. 2 * pi { @, periodic = true }
      domain y in 0 .. 2 * pi { @, periodic = true }
      let e = exp(-t) * cos(x + y + 0.3)
      var u(x, y) = e
      u' = laplacian(u) + diff(diff(u, x), y) + 2 * e`,
  },
  {
    name: "spheres along a bed, which diffuse along their radius alone",
    errors: ["c - e", "w - f"],
    text: `
      domain x in 0 .. 1 { @ }
      domain r in 0 .. 1 { @, geometry = spherical }
      let f = exp(-t) * cos(x + 0.3), e = f * cos(r)
      var c(x, r) = e, w(x) = f
      c' = laplacian(c, r) + e' - laplacian(e, r)
      w' = diff(w, x, 2) - at(diff(c, r), r = 1) - f * sin(1)
      at r = 1: c = w * cos(1)
      at x = 0: w = f
      at x = 1: diff(w, x) = diff(f, x)`,
  },
  {
    name: "a film on a face, whose equation stands among the conditions",
    errors: ["u - e", "s - f"],
    text: `${SQUARE}\n${EXACT}
      let f = exp(-t) * cos(x)
      var u(x, y) = e, s(x) = f
      u' = laplacian(u) + e' - laplacian(e)
      at y = 0 {
        diff(u, y) = u - s + diff(e, y) - e + f
        s' = diff(s, x, 2) + u - e
      }
      at y = 1: u = e
      ${onFaces("x", "diff(u, x) = diff(e, x); diff(s, x) = diff(f, x)")}`,
  },
  {
    name: "two plates that share a face",
    errors: ["u - e", "w - f"],
    text: `${SQUARE}
      domain s in 1 .. 2 { @ }
      let e = exp(-t) * cos(y + 0.3) * (1 + 2 * sin(x - 1)), f = exp(-t) * cos(y + 0.3) * (1 + sin(s - 1))
      var u(x, y) = e, w(s, y) = f
      u' = laplacian(u) + e' - laplacian(e)
      w' = 2 * laplacian(w) + f' - 2 * laplacian(f)
      at x = 0: u = e
      at x = 1 { u = w(1, y); diff(u, x) = 2 * at(diff(w, s), s = 1) }
      at s = 2: w = f
      at y = 0 { diff(u, y) = diff(e, y); diff(w, y) = diff(f, y) }
      at y = 1 { u = e; w = f }`,
  },
  {
    name: "layers, with a flux that jumps along a face",
    errors: ["u - e"],
    text: `
      domain x in 0 .. 1 { @, breaks = [0.5] }
      domain y in 0 .. 1 { @ }
      let k = if x < 0.5 then 1 else 4, c = if x < 0.5 then 3 else 1
      let e = exp(-t) * cos(y + 0.3) * (1 + sin(x - 0.5) / k)
      var u(x, y) = e
      c * u' = div(k * grad(u)) + c * e' - div(k * grad(e))
      ${onFaces("x", "u = e")}
      ${onFaces("y", "k * diff(u, y) = k * diff(e, y)")}`,
  },
];

const EXACT_3D = "let e = exp(-t) * cos(x + 0.7 * y + 0.3) * (1 + z^2 + x * z)";

export const SOLIDS: Problem[] = [
  {
    name: "a box whose faces give values, fluxes and transfer",
    errors: ["u - e", "integral(at(u - e, z = 1), x)"],
    text: `${SQUARE}\n${EXACT_3D}
      domain z in 0 .. 1 { @ }
      let k = 1 + x * y
      var u(x, y, z) = e
      u' = div(k * grad(u)) + e' - div(k * grad(e))
      at x = 0: u = e
      at x = 1: k * diff(u, x) = k * diff(e, x)
      ${onFaces("y", "diff(u, y) = diff(e, y)")}
      at z = 0: u = e
      at z = 1: diff(u, z) + u = diff(e, z) + e`,
  },
  {
    name: "a periodic slab with a field on one face",
    errors: ["u - e", "s - at(e, z = 0)"],
    text: `${SQUARE.replace("y in 0 .. 1 { @", "y in 0 .. 1 { @, periodic = true")}
      domain z in 0 .. 1 { @ }
      let e = exp(-t) * cos(x + z) * (2 + sin(2 * pi * y) / 9)
      var u(x, y, z) = e, s(x, y) = at(e, z = 0)
      u' = laplacian(u) + e' - laplacian(e)
      s' = at(u - e + e', z = 0)
      ${onFaces("x", "u = e")}
      at z = 0: diff(u, z) = u - s + diff(e, z)
      at z = 1: diff(u, z) = diff(e, z)`,
  },
];
