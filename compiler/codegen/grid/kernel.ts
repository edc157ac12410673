import { FEWEST_FOR_KERNELS } from "../../../common/kernels.js";
import { variable, vector } from "../../ir/code/build.js";
import type { Procedure, Variable, Vector } from "../../ir/code/form.js";
import type { Graph } from "../../ir/graph.js";
import { postOrder, Uses, type Element, type Node, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { fixedLength } from "../../ir/shapes.js";
import type { System } from "../../passes/structure/system.js";
import { DATA, OUT, STATE, TIME } from "../parameters.js";
import type { Writer } from "../writer.js";
import { LoopPlan } from "./loops.js";
import { Strips } from "./strips.js";

/** One function holds all of a kernel, and engines compile a far longer one slowly. */
const MOST_NODES = 5000;

const PARTS = ["part", "parts"].map((name) => variable(name, "integer"));
const STAGES = ["start", "newer", "older", "first"].map(vector);
const WEIGHTS = ["mu", "nu", "slopeWeight", "firstWeight"].map((name) => variable(name));

/**
 * `rhs` once more, for large grids: in parts for threads, two points at a time, and within the formula for a stage of
 * RKC. docs/kernels.md has its contract. Undefined if the model is never large, or has no loops to share out.
 */
export function gridKernel(writer: Writer): Procedure | undefined {
  const { g, system, context, layout, vectors } = writer;
  if (!mayBeLarge(system) || postOrder(system.equations.map(({ value }) => value)).length > MOST_NODES)
    return undefined;
  const { span } = system.equations[0];
  const storeFor = (parameter: Vector): Store => {
    const store: Store = { kind: "work", name: parameter.name, shape: [], span, isInternal: true };
    vectors.bind(store, parameter);
    return store;
  };
  const [stages, weights] = [STAGES.map(storeFor), WEIGHTS.map(({ name }) => g.placeholder(name))];
  const stage = (address: Node, slope: Node): Node => {
    const [start, newer, older, first] = stages.map((store) => g.element(store, address));
    const [mu, nu, slopeWeight, firstWeight] = weights;
    const terms = [g.mul(mu, g.sub(newer, start)), g.mul(nu, g.sub(older, start)), g.mul(firstWeight, first)];
    return g.add(start, g.total([...terms, g.mul(slopeWeight, slope)]));
  };
  const plan = new LoopPlan(context, new Strips(g, span, vectors));
  const standIns = [plan.part, plan.parts, ...weights];
  const given = new Map<Node, Variable>([...PARTS, ...WEIGHTS].map((parameter, k) => [standIns[k], parameter]));
  return writer.function(
    { name: "rhs", doc: "A stage of RKC.", parameters: [...PARTS, DATA, STATE, OUT, ...STAGES, ...WEIGHTS, TIME] },
    () =>
      plan.actions(
        system.equations.map(({ space, gives, value }) => {
          const address = layout.address(gives as Element);
          const slope = withReciprocals(g, space.loops.at(-1)?.index)(writer.forMachine(value));
          return { space, address, value: stage(address, slope) };
        }),
      ),
    { given, lanes: plan.lanes },
  );
}

function mayBeLarge({ isExplicit, domains, remeshings, unknowns, equations, intermediates }: System): boolean {
  if (!isExplicit || remeshings.length + intermediates.length > 0) return false;
  if (equations.every(({ space }) => space.loops.length === 0)) return false;
  return (
    domains.length > 0 || unknowns.reduce((sum, { store }) => sum + fixedLength(store.shape), 0) >= FEWEST_FOR_KERNELS
  );
}

/** Multiplies by the reciprocal of a divisor that is fixed along a `row`. */
function withReciprocals(g: Graph, row: Node | undefined): Rewrite {
  return rewriting(g, {
    before: (node) => (row && node.free.length > 0 ? undefined : node),
    after: (node) => {
      const [a, b] = node.args;
      const isFixed =
        node.op === "div" && a.uses & Uses.unknown && !(b.uses & Uses.unknown) && !b.free.includes(row as Node);
      return isFixed ? g.mul(a, g.div(g.one, b)) : node;
    },
  });
}
