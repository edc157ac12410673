import {
  rewriteBlock,
  type Assignment,
  type Block,
  type Context,
  type Definition,
  type Model,
  type Unknown,
} from "../../ir/model.js";
import { elementName } from "../structure/incidence.js";
import { pick } from "../../ir/conditions.js";
import { eachPass } from "../../ir/evaluate.js";
import { domainsOf, isReduction, isUnknown, postOrder, type Element, type Node, type Store } from "../../ir/node.js";
import { rewriting, substitute, type Rewrite } from "../../ir/rewrite.js";
import { fixedLength } from "../../ir/shapes.js";
import { rewriteModel } from "./rewrite-model.js";

/** Each element of an array of fields gets its own conditions and its own code, so their number is limited. */
const MOST_FIELDS = 1000;

/** Makes each element of an array of fields a field of its own, and writes out the loops that run over them. */
export function separateFields(model: Model, { g, shapes, report }: Context): Model {
  const isArray = (store: Store): boolean => store.domains !== undefined && store.shape.length > 0;
  const crowded = model.unknowns.find(({ store }) => isArray(store) && fixedLength(store.shape) > MOST_FIELDS);
  if (crowded) {
    report.error(
      "limit",
      crowded.store.span,
      `An array may hold at most ${MOST_FIELDS} fields, which is the limit.`,
      "Use a smaller range.",
    );
    return model;
  }
  const parts = new Map<Store, Store[]>();
  const unknowns = model.unknowns.flatMap((unknown): Unknown[] => {
    const { store, indices } = unknown;
    if (!isArray(store)) return [unknown];
    const each: Unknown[] = [];
    eachPass(g, shapes.space(indices), (fix) => {
      each.push({
        ...unknown,
        store: { ...store, name: elementName(store, each.length), shape: [] },
        indices: [],
        value: fix(unknown.value),
        scale: fix(unknown.scale),
      });
    });
    parts.set(
      store,
      each.map((part) => part.store),
    );
    return each;
  });

  const picksField = (node: Node, index: Node): boolean =>
    postOrder([node], (part) => part.free.includes(index)).some((part) => isUnknown(part) && parts.has(part.store));
  const separate: Rewrite = rewriting(g, {
    before: (node) => {
      const [from, to, body] = node.args;
      if (isUnknown(node) && parts.has(node.store))
        return from.op === "number"
          ? g.element(parts.get(node.store)?.[from.value] as Store, g.zero, node.order)
          : undefined;
      if (!isReduction(node) || from.op !== "number" || to.op !== "number" || !picksField(body, node.index))
        return undefined;
      const terms = Array.from({ length: to.value - from.value + 1 }, (_, k) =>
        separate(substitute(g, body, node.index, g.number(from.value + k))),
      );
      return node.op === "sum" ? g.total(terms) : terms.reduce((a, b) => g.mul(a, b));
    },
  });
  const mustUnroll = ({ space }: Block, ...nodes: Node[]): boolean =>
    space.loops.length > 0 &&
    nodes.some(
      (node) =>
        domainsOf(node).length > 0 || postOrder([node]).some((part) => isUnknown(part) && parts.has(part.store)),
    );
  const unroll = (block: Block): Block[] => {
    if (!mustUnroll(block, block.value)) return [block];
    const passes: Block[] = [];
    eachPass(g, block.space, (fix) => passes.push({ ...block, space: g.once, value: fix(block.value) }));
    return passes;
  };
  const unrollAssignment = (item: Assignment): Assignment[] => {
    if (!mustUnroll(item, item.value, item.target)) return [{ ...item, target: separate(item.target) as Element }];
    const passes: Assignment[] = [];
    eachPass(g, item.space, (fix) =>
      passes.push({ ...rewriteBlock({ ...item, space: g.once }, fix), target: separate(fix(item.target)) as Element }),
    );
    return passes;
  };
  const unrollResult = (result: Definition): Definition => {
    const space = shapes.space(result.indices);
    if (!result.indices.length || !postOrder([result.value]).some((part) => isUnknown(part) && parts.has(part.store)))
      return result;
    const choices: [Node, Node][] = [];
    eachPass(g, space, (fix) => choices.push([g.number(choices.length), fix(result.value)]));
    return {
      ...result,
      value: choices.length === 0 ? g.zero : pick(g, shapes.offset(result.store.shape, result.indices), choices),
    };
  };
  const unrolled: Model = {
    ...model,
    unknowns,
    equations: model.equations.flatMap(unroll),
    initials: model.initials.flatMap(unroll),
    requirements: model.requirements.flatMap(unroll),
    results: model.results.map(unrollResult),
    events: model.events.map((event) => ({ ...event, assignments: event.assignments.flatMap(unrollAssignment) })),
  };
  return parts.size === 0 ? unrolled : rewriteModel(unrolled, separate);
}
