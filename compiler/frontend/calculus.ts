import { excerpt } from "../../grammar/source.js";
import type { Call } from "../../grammar/syntax.js";
import { bySpace } from "../ir/derivatives.js";
import { domainsOf, type Domain, type Node } from "../ir/node.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { lowerDomain, usage } from "./arguments.js";

/** What `grad`, `div` or `laplacian` acts on, and the domain that its second argument names. */
interface Operand {
  readonly node: Node;
  readonly along?: Domain;
}

export function lowerGrad(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g, vectors } = lowering;
  const operand = operandOf(lowering, call, scope);
  const node = operand ? vectors.number(operand.node, call.args[0].span) : g.invalid;
  if (isInvalid(node)) return node;
  const domains = operand?.along ? [operand.along] : lowering.grids.inOrder(domainsOf(node));
  return vectors.gradient(new Map(domains.map((domain) => [domain, bySpace(g, node, domain)])));
}

export function lowerLaplacian(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g } = lowering;
  const operand = operandOf(lowering, call, scope);
  if (!operand) return g.invalid;
  const { node, along } = operand;
  const domains = along ? [along] : lowering.grids.inOrder(domainsOf(node));
  return g.total(domains.map((domain) => bySpace(g, bySpace(g, node, domain), domain, "divergence")));
}

export function lowerDiv(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g, vectors } = lowering;
  const operand = operandOf(lowering, call, scope);
  if (!operand) return g.invalid;
  const { node, along } = operand;
  const domains = along ? [along] : vectors.domainsIn(node);
  const number = domains.length === 1 ? vectors.asNumber(node, domains[0]) : undefined;
  if (number) return bySpace(g, number, domains[0], "divergence");
  if (node === g.zero) return node;
  if (!vectors.isVector(node)) {
    const hint = `Name it: \`div(..., x)\`.${domains.length > 1 ? " Or give a vector: a multiple of a `grad`, or a list." : ""}`;
    return lowering.fail("arguments", call.span, "It is not clear along which domain this `div` acts.", hint);
  }
  const components = vectors.components(node, call.args[0].span, domains);
  if (!components) return g.invalid;
  const wanted = [...components].filter(([domain]) => !along || domain === along);
  return g.total(wanted.map(([domain, flux]) => bySpace(g, flux, domain, "divergence")));
}

export function lowerDot(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g, vectors } = lowering;
  if (call.args.length !== 2) return usage(lowering, call, "dot(grad(u), grad(v))");
  const factors = call.args.map((arg) => lowering.number(arg, scope));
  if (factors.some(isInvalid)) return g.invalid;
  const domains = [...new Set(factors.flatMap((factor) => vectors.domainsIn(factor)))];
  const [p, q] = factors.map((factor) => vectors.asNumber(factor));
  if (p && q && (domains.length < 2 || !factors.every((factor) => vectors.isVector(factor)))) return g.mul(p, q);
  const [a, b] = factors.map((factor, k) => vectors.components(factor, call.args[k].span, domains));
  return a && b ? g.total([...a].map(([domain, value]) => g.mul(value, b.get(domain) ?? g.zero))) : g.invalid;
}

/** `advect(speed, u, x)`, or `advect(velocity, u)` for the sum over a vector's components. */
export function lowerAdvect(lowering: Lowering, call: Call, scope: Scope): Node {
  const { g, vectors } = lowering;
  const [flow, what, along] = call.args;
  const misused = (): Node => usage(lowering, call, "advect(speed, u, x)");
  if (!what || call.args.length > 3) return misused();
  const [speed, carried] = [lowering[along ? "scalar" : "number"](flow, scope), lowering.scalar(what, scope)];
  const domain = along && lowerDomain(lowering, along, scope);
  if ((along && !domain) || isInvalid(speed) || isInvalid(carried)) return g.invalid;
  if (domain) return advected(lowering, speed, carried, domain);
  if (!vectors.isVector(speed)) return misused();
  const components = vectors.components(speed, flow.span, domainsOf(carried));
  if (!components) return g.invalid;
  const terms = [...components].map(([each, component]) => {
    const area = g.pow(g.coordinate(each), g.number(each.geometry));
    return g.div(advected(lowering, g.mul(area, component), carried, each), area);
  });
  return g.total(terms);
}

function advected({ g }: Lowering, speed: Node, carried: Node, domain: Domain): Node {
  const plain = bySpace(g, g.mul(speed, carried), domain);
  return plain.op === "slope" && domain.degree === undefined ? g.slope("advect", domain, speed, carried) : plain;
}

/** Undefined after a fault. */
function operandOf(lowering: Lowering, call: Call, scope: Scope): Operand | undefined {
  const [operand, named] = call.args;
  if (!operand || call.args.length > 2) return void usage(lowering, call, `${excerpt(call.target.span)}(u)`);
  const node = lowering.number(operand, scope);
  const along = named && lowerDomain(lowering, named, scope);
  return isInvalid(node) || (named && !along) ? undefined : { node, along };
}
