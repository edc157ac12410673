import type { Problem } from "../support.js";

export const SQUARE = "domain x in 0 .. 1 { @ }\ndomain y in 0 .. 1 { @ }";
/** Its mixed derivatives do not vanish, nor its gradients on any face. */
export const EXACT = "let e = 2 + exp(-t) * cos(x + 0.7 * y + 0.3) + x * y / 3";
const FIELD = `${SQUARE}\n${EXACT}\nvar u(x, y) = e`;
const HEAT = `${FIELD}\nu' = laplacian(u) + e' - laplacian(e)`;

/** The same condition at both ends of each domain named, with `#` for that domain. */
export function onFaces(domains: string, condition: string) {
  return [...domains]
    .flatMap((name) => [0, 1].map((end) => `at ${name} = ${end} { ${condition.replaceAll("#", name)} }`))
    .join("\n");
}

const VALUE = "u = e";
const GRADIENT = "diff(u, #) = diff(e, #)";

/** Each kind of condition on the faces of a rectangle, and where they meet. `e` and `f` are the exact solutions. */
export const FACES: Problem[] = [
  {
    name: "values on all faces",
    errors: ["u - e", "diff(u - e, x)", "at(diff(u - e, y), y = 0)", "integral(integral(u - e, x), y)"],
    text: `${HEAT}\n${onFaces("xy", VALUE)}`,
  },
  {
    name: "gradients on all faces",
    errors: ["u - e", "integral(u - e, x in 0.25 .. 1)", "at(u - e, y = 0.5)"],
    text: `${HEAT}\n${onFaces("xy", GRADIENT)}`,
  },
  {
    name: "values, fluxes and transfer, meeting at the corners",
    errors: ["u - e", "diff(u - e, y)"],
    text: `${FIELD}
      let k = 1 + x * y
      u' = div(k * u * grad(u)) + e' - div(k * e * grad(e))
      at x = 0: u = e
      at x = 1: k * u * diff(u, x) = k * e * diff(e, x)
      at y = 0: diff(u, y) - (1 + x) * u = diff(e, y) - (1 + x) * e
      at y = 1: dot(grad(u), [0, 1]) + u^2 = diff(e, y) + e^2`,
  },
  {
    name: "nonlinear in the value and in the gradient",
    errors: ["u - e"],
    text: `${HEAT}
      at x = 0: u^3 + u = e^3 + e
      at y = 0: u^3 + u = e^3 + e
      at x = 1: diff(u, x)^3 + diff(u, x) + u = diff(e, x)^3 + diff(e, x) + e
      at y = 1: diff(u, y)^3 + diff(u, y) + u = diff(e, y)^3 + diff(e, y) + e`,
  },
  {
    name: "dynamic, with diffusion along a face",
    errors: ["u - e"],
    text: `${HEAT}
      ${onFaces("x", GRADIENT)}
      at y = 0: (u - e)' = diff(u, y) + diff(u, x, 2) - diff(e, y) - diff(e, x, 2)
      at y = 1: u' = e'`,
  },
  {
    name: "oblique on faces that meet",
    errors: ["u - e"],
    text: `${HEAT}
      ${onFaces("x", "diff(u, x) + diff(u, y) / 4 = diff(e, x) + diff(e, y) / 4")}
      ${onFaces("y", "diff(u, y) + diff(u, x) / 4 = diff(e, y) + diff(e, x) / 4")}`,
  },
  {
    name: "a value on one part of a face and a gradient on the rest",
    errors: ["u - e"],
    text: `${HEAT}
      ${onFaces("x", VALUE)}
      at y = 0: x * diff(u, y) - u = x * diff(e, y) - e
      at y = 1: (if x < 0.5 then u - e else diff(u, y) - diff(e, y)) = 0`,
  },
  {
    name: "tied to no field",
    errors: ["u - e", "v - e^2"],
    text: `${HEAT}
      var v(x, y) = e^2
      v' = laplacian(v) + (e^2)' - laplacian(e^2)
      ${onFaces("x", "u + v = e + e^2; diff(u - v, x) = diff(e - e^2, x)")}
      ${onFaces("y", "v = e^2; diff(u, y) + diff(v, y) = diff(e + e^2, y)")}`,
  },
];

/** Each kind of equation on a rectangle. */
export const PLANE_EQUATIONS: Problem[] = [
  {
    name: "anisotropic, with its own flux given",
    errors: ["u - e"],
    text: `${FIELD}
      fn along_x(w) = 2 * diff(w, x) + diff(w, y) / 2
      fn along_y(w) = diff(w, x) / 2 + (1 + x) * diff(w, y)
      u' = div([along_x(u), along_y(u)]) + e' - div([along_x(e), along_y(e)])
      at x = 0: u = e
      at x = 1: along_x(u) = along_x(e)
      ${onFaces("y", "along_y(u) = along_y(e)")}`,
  },
  {
    name: "a mixed derivative written out, and the square of a gradient",
    errors: ["u - e"],
    text: `${FIELD}
      fn law(w) = diff(w, x, 2) + diff(diff(w, x), y) + diff(w, y, 2) + dot(grad(w), grad(w))
      u' = law(u) + e' - law(e)
      ${onFaces("x", VALUE)}
      ${onFaces("y", GRADIENT)}`,
  },
  {
    name: "elliptic beside parabolic, with a drift",
    errors: ["u - e", "phi - f"],
    text: `${FIELD}
      let f = sin(x + t) * exp(y)
      var phi(y, x)
      u' = div(grad(u) + u * grad(phi)) + e' - div(grad(e) + e * grad(f))
      laplacian(phi) = u - e
      ${onFaces("x", "phi = f; diff(u, x) + u * diff(phi, x) = diff(e, x) + e * diff(f, x)")}
      ${onFaces("y", "u = e; diff(phi, y) = f")}`,
  },
  {
    name: "Darcy's law, with named components",
    errors: ["p - e", "a + diff(e, x)"],
    text: `${SQUARE}\n${EXACT}
      var p(x, y), a(x, y), b(x, y)
      a = -diff(p, x); b = -diff(p, y)
      div([a, b]) = -laplacian(e)
      ${onFaces("x", "p = e")}
      ${onFaces("y", "b = -diff(e, y)")}`,
  },
  {
    name: "a wave",
    points: 21,
    errors: ["u - e"],
    text: `${FIELD}
      u'' = laplacian(u) + e'' - laplacian(e)
      initial: u' = e'
      ${onFaces("x", VALUE)}
      ${onFaces("y", GRADIENT)}`,
  },
  {
    name: "a wave with a condition that stays an equation",
    errors: ["u - e"],
    text: `${FIELD}
      u'' = laplacian(u) + e'' - laplacian(e)
      initial: u' = e'
      ${onFaces("x", "u^3 = e^3")}
      at y = 0: diff(u, y) - u' = diff(e, y) - e'
      at y = 1: u = e`,
  },
  {
    name: "of fourth order",
    errors: ["u - e"],
    text: `${FIELD}
      u' = -laplacian(laplacian(u)) + e' + laplacian(laplacian(e))
      ${onFaces("x", "u = e; laplacian(u) = laplacian(e)")}
      ${onFaces("y", `${GRADIENT}; diff(laplacian(u), y) = diff(laplacian(e), y)`)}`,
  },
  {
    name: "a clamped plate",
    errors: ["u - e"],
    text: `${SQUARE}\n${EXACT}
      var u(x, y)
      laplacian(laplacian(u)) = laplacian(laplacian(e))
      ${onFaces("xy", `${VALUE}; ${GRADIENT}`)}`,
  },
  {
    name: "marching along one domain and diffusing along the other",
    errors: ["u - e", "F - x * e"],
    text: `${SQUARE}\n${EXACT}
      var u(x, y), F(x, y)
      (1 + y) * diff(u, x) = diff(u, y, 2) + (1 + y) * diff(e, x) - diff(e, y, 2)
      diff(F, y) = u - e + x * diff(e, y)
      at x = 0: u = e
      at y = 0 { u = e; F^3 + F = (x * e)^3 + x * e }
      at y = 1: diff(u, y) = diff(e, y)`,
  },
  {
    name: "carried and diffused",
    errors: ["u - e"],
    text: `${FIELD}
      let flow = [1 + y, -x]
      u' + advect(flow, u) = laplacian(u) + e' + div(flow * e) - laplacian(e)
      ${onFaces("x", VALUE)}
      ${onFaces("y", GRADIENT)}`,
  },
  {
    name: "an array of fields",
    errors: ["Y[1] - e", "Y[2] - 2 * e"],
    text: `${SQUARE}\n${EXACT}
      var Y[k in 1..2](x, y) = k * e
      for k in 1..2 {
        Y[k]' = laplacian(Y[k]) + k * (e' - laplacian(e)) + 3 * e - sum(Y[m] for m in 1..2)
        ${onFaces("x", "Y[k] = k * e")}
        ${onFaces("y", "diff(Y[k], y) = k * diff(e, y)")}
      }`,
  },
  {
    name: "with integrals and a point value in the equation",
    errors: ["u - e"],
    text: `${SQUARE}
      let e = exp(-t) * cos(x) * exp(y)
      var u(x, y) = e
      let rows = exp(-t) * cos(x) * (exp(1) - 1), all = exp(-t) * sin(1) * (exp(1) - 1)
      u' = laplacian(u) - e + integral(u, y) - rows + integral(integral(u, x), y) - all + u(0.5, 1) - e(0.5, 1)
      ${onFaces("x", GRADIENT)}
      ${onFaces("y", VALUE)}`,
  },
];
