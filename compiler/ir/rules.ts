// Written by `npm run generate` from nerdamer's derivative of each function of a placeholder u.
import type { Graph } from "./graph.js";
import type { Node } from "./node.js";

export const DERIVED_RULES = {
  // e^u
  exp: (g: Graph, u: Node): Node => g.call("exp", u),
  // u^(-1)
  log: (g: Graph, u: Node): Node => g.div(g.one, u),
  // (log(10)*u)^(-1)
  log10: (g: Graph, u: Node): Node => g.div(g.one, g.mul(g.call("log", g.number(10)), u)),
  // (1/2)*u^(-1/2)
  sqrt: (g: Graph, u: Node): Node =>
    g.mul(g.div(g.number(1), g.number(2)), g.pow(u, g.div(g.neg(g.number(1)), g.number(2)))),
  // cos(u)
  sin: (g: Graph, u: Node): Node => g.call("cos", u),
  // -sin(u)
  cos: (g: Graph, u: Node): Node => g.neg(g.call("sin", u)),
  // sec(u)^2
  tan: (g: Graph, u: Node): Node => g.pow(g.div(g.one, g.call("cos", u)), g.number(2)),
  // sqrt(-u^2+1)^(-1)
  asin: (g: Graph, u: Node): Node => g.div(g.one, g.call("sqrt", g.add(g.neg(g.pow(u, g.number(2))), g.number(1)))),
  // -sqrt(-u^2+1)^(-1)
  acos: (g: Graph, u: Node): Node =>
    g.neg(g.div(g.one, g.call("sqrt", g.add(g.neg(g.pow(u, g.number(2))), g.number(1))))),
  // (1+u^2)^(-1)
  atan: (g: Graph, u: Node): Node => g.div(g.one, g.add(g.number(1), g.pow(u, g.number(2)))),
  // cosh(u)
  sinh: (g: Graph, u: Node): Node => g.call("cosh", u),
  // sinh(u)
  cosh: (g: Graph, u: Node): Node => g.call("sinh", u),
  // sech(u)^2
  tanh: (g: Graph, u: Node): Node => g.pow(g.div(g.one, g.call("cosh", u)), g.number(2)),
  // sqrt(1+u^2)^(-1)
  asinh: (g: Graph, u: Node): Node => g.div(g.one, g.call("sqrt", g.add(g.number(1), g.pow(u, g.number(2))))),
  // sqrt(-1+u^2)^(-1)
  acosh: (g: Graph, u: Node): Node => g.div(g.one, g.call("sqrt", g.add(g.neg(g.number(1)), g.pow(u, g.number(2))))),
  // (-u^2+1)^(-1)
  atanh: (g: Graph, u: Node): Node => g.div(g.one, g.add(g.neg(g.pow(u, g.number(2))), g.number(1))),
  // 2*e^(-u^2)*sqrt(pi)^(-1)
  erf: (g: Graph, u: Node): Node =>
    g.mul(
      g.mul(g.number(2), g.call("exp", g.neg(g.pow(u, g.number(2))))),
      g.div(g.one, g.call("sqrt", g.number(Math.PI))),
    ),
};
