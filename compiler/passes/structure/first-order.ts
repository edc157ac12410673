import { excerpt } from "../../../grammar/source.js";
import {
  rewriteBlock,
  rewriteObservers,
  type Assignment,
  type Block,
  type Context,
  type Model,
} from "../../ir/model.js";
import { byTime } from "../../ir/derivatives.js";
import { eachPass } from "../../ir/evaluate.js";
import { isUnknown, Uses, type Element } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { onMesh } from "../../ir/shapes.js";
import { Companions } from "./companions.js";
import { nameConservedSums } from "./conserved.js";
import { Sample } from "./incidence.js";
import { findOffsets, type Offsets } from "./offsets.js";
import { nameRates } from "./rates.js";
import { passesOfBlock } from "./unroll.js";

/**
 * Reduces a model of any order and index to first order and index at most one. The original constraints are kept, so
 * the solution does not drift from them.
 */
export function toFirstOrder(model: Model, context: Context): Model {
  const sample = new Sample(model, context);
  const offsets = findOffsets(model, sample, context);
  if (!offsets) return model;
  const extended =
    offsets.constrained.includes(1) && model.domains.length === 0
      ? nameConservedSums(model, offsets, sample, context)
      : model;
  if (extended !== model) return toFirstOrder(extended, context);
  return nameRates(reduce(model, offsets, sample, context), context);
}

function reduce(model: Model, offsets: Offsets, sample: Sample, context: Context): Model {
  const { g } = context;
  const companions = new Companions(offsets, sample, context);
  if (offsets.constrained.includes(1) || offsets.d.some((order) => order > 1))
    for (const unknown of model.unknowns) companions.add(unknown);
  const lower: Rewrite = companions.isEmpty
    ? (node) => node
    : rewriting(g, {
        before: (node) => (!(node.uses & Uses.rate) ? node : isUnknown(node) ? companions.lower(node) : undefined),
      });

  const equations = withDerivatives(model.equations, offsets, context).map((block) => rewriteBlock(block, lower));
  const isUnrolled = model.domains.length === 0 && equations.every(({ space }) => space.loops.length === 0);
  const ties = isUnrolled ? companions.equations.flatMap((block) => passesOfBlock(g, block)) : companions.equations;
  const events = model.events.map((event) => ({
    ...event,
    assignments: event.assignments.flatMap((item) => retarget(item, lower, offsets.d, sample, context)),
  }));
  const unknowns = model.unknowns.map((unknown) => {
    const orders = sample.partOf(offsets.d, unknown.store);
    const algebraic = orders.includes(0);
    return algebraic ? { ...unknown, algebraic, partlyAlgebraic: orders.some((order) => order > 0) } : unknown;
  });
  return {
    ...rewriteObservers({ ...model, events }, lower),
    unknowns: [...unknowns, ...companions.unknowns],
    equations: [...equations, ...ties],
  };
}

/** Follows each constraint with as many of its time derivatives as its offset says. */
function withDerivatives(blocks: readonly Block[], { c, blockStart }: Offsets, { g, report }: Context): Block[] {
  if (c.every((times) => times === 0)) return [...blocks];
  const derivativeOf = byTime(g);
  const differentiated = (block: Block, times: number): Block[] => {
    const chain: Block[] = [times > 0 ? { ...block, constraint: times } : block];
    for (let k = 1; k <= times; k++)
      chain.push({
        ...block,
        value: derivativeOf(chain[k - 1].value),
        constraint: k < times ? times - k : undefined,
        derived: true,
        note: `time derivative ${k}`,
      });
    return chain;
  };
  return blocks.flatMap((block, k) => {
    const times = c.subarray(blockStart[k], blockStart[k + 1]);
    if (times.every((count) => count === times[0])) return differentiated(block, times[0] ?? 0);
    if (!onMesh(block.space.loops.map(({ index }) => index.axis)))
      return passesOfBlock(g, block).flatMap((pass, row) => differentiated(pass, times[row]));
    const message = "A constraint elsewhere calls for the time derivative of this equation at some mesh points only.";
    report.error("unsupported", block.span, message, "Relax that constraint, for instance into a fast controller.");
    return [];
  });
}

/** An event may change only what the equations leave free: an unknown below its highest derivative. */
function retarget(
  assignment: Assignment,
  lower: Rewrite,
  d: Uint8Array,
  sample: Sample,
  context: Context,
): Assignment[] {
  const { g, report } = context;
  const { store, order, args } = assignment.target;
  if (store.kind !== "unknown") return [assignment];
  const [offset] = args;
  const orders = sample.partOf(d, store);
  const target = lower(assignment.target);
  if (
    offset.op !== "number" &&
    !onMesh(store.shape) &&
    (target.op !== "element" || orders.some((highest) => highest <= order))
  ) {
    const passes: Assignment[] = [];
    eachPass(g, assignment.space, (fix) =>
      passes.push({
        ...assignment,
        space: g.once,
        value: fix(assignment.value),
        target: fix(assignment.target) as Element,
      }),
    );
    return passes.flatMap((pass) => retarget(pass, lower, d, sample, context));
  }
  if (target.op === "element" && order < orders[offset.op === "number" ? offset.value : orders.length >> 1])
    return [{ ...assignment, target }];
  const name = excerpt(assignment.span).replace(/ ?:=.*/, "");
  report.error(
    "assignment",
    assignment.span,
    `The equations decide \`${name}\`, so an event cannot set it.`,
    "Set a `discrete` that the equations use, or an unknown whose derivative they hold.",
  );
  return [];
}
