import { byVariable } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { Uses, type Node } from "../../ir/node.js";
import { rewriting, substitute, type Rewrite } from "../../ir/rewrite.js";

/** The advected quantity at a face, reconstructed from the points below it or from those above it. */
export interface FaceValues {
  below(): Node;
  above(): Node;
}

/** The flux of `advect(speed, carried, x)` through a face. `atFace` evaluates an expression there. */
export function advectedFlux(g: Graph, speed: Node, carried: Node, values: FaceValues, atFace: Rewrite): Node {
  const state = g.placeholder("state");
  const isOpaque = (node: Node): boolean => ["slope", "at", "integral", "pin"].includes(node.op);
  const law = rewriting(g, { before: (node) => (node === carried ? state : isOpaque(node) ? node : undefined) })(speed);
  const isNonlinear = (carried.uses & Uses.unknown) !== 0 && law.free.includes(state);
  return isNonlinear ? rusanov(g, atFace(law), state, values) : upwinded(g, atFace(speed), values);
}

function upwinded(g: Graph, speed: Node, values: FaceValues): Node {
  const isForward = g.compare("<", g.zero, speed);
  if (isForward.op === "truth") return g.mul(speed, isForward.value ? values.below() : values.above());
  return g.mul(speed, g.select(isForward, values.below(), values.above()));
}

/**
 * Where the speed depends on what is carried, waves do not travel with it: in dense traffic they run backward. So the
 * mean of the two fluxes is damped by the fastest wave, which needs no direction (Rusanov's flux).
 */
function rusanov(g: Graph, speed: Node, state: Node, values: FaceValues): Node {
  const [below, above] = [values.below(), values.above()];
  const half = (node: Node): Node => g.mul(g.number(0.5), node);
  const at = (node: Node, value: Node): Node => substitute(g, node, state, value);
  const flux = g.mul(speed, state);
  // A speed such as sqrt(u) is infinitely steep at 0, where the wave's speed is finite all the same.
  const steepening = g.select(g.compare("==", state, g.zero), g.zero, g.mul(state, byVariable(g, state)(speed)));
  const wave = g.add(speed, steepening);
  const mean = half(g.add(below, above));
  const fastest = [at(wave, below), at(wave, above), at(wave, mean), at(speed, mean)]
    .map((value) => g.call("abs", value))
    .reduce((a, b) => g.call("max", a, b));
  return half(g.sub(g.add(at(flux, below), at(flux, above)), g.mul(fastest, g.sub(above, below))));
}
