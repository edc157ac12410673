import type { Span } from "../../grammar/source.js";
import {
  rewriteBlock,
  rewriteObservers,
  type Assignment,
  type Block,
  type Context,
  type Definition,
  type Model,
  type Side,
  type Unknown,
} from "../model.js";
import { domainsOf, postOrder, type Domain, type Index, type Node, type Store } from "../symbolic/node.js";
import { rewriting, type Rewrite } from "../symbolic/rewrite.js";
import { closeEquations, fieldsIn, SIDES, spaceOrder } from "./conditions.js";
import { Differences } from "./differences.js";
import { End } from "./ends.js";
import { Mesh } from "./mesh.js";

/** The method of lines: each field becomes an array over its mesh, and its equation a loop and up to two end rows. */
export function discretise(model: Model, context: Context): Model {
  if (model.domains.length === 0 || !hasSupportedOrders(model, context)) return model;
  const { g } = context;
  const prepared = [...model.prepared];
  const resolve: Rewrite = rewriting(g, {
    after: (node) => {
      if (node.op === "integral") return lines[node.domain.number].differences.integral(node.args[0]);
      if (node.op !== "at") return node;
      return lines[node.domain.number].differences.atPosition(node.args[0], node.args[1], (definition) =>
        prepared.push(definition),
      );
    },
  });
  const lines = model.domains.map((domain) => new Line(domain, model, resolve, context));
  if (context.report.failed) return model;
  prepared.push(...lines.flatMap(({ mesh }) => mesh.prepared));

  const lineOf = (node: Node): Line | undefined => lines[domainsOf(node)[0]?.number];
  const equations = model.equations.flatMap(
    (block) => lineOf(block.value)?.equation(block) ?? rewriteBlock(block, resolve),
  );
  const { initials, results, requirements, events } = rewriteObservers(model, resolve);
  return {
    ...model,
    unknowns: [
      ...model.unknowns.map((unknown) => {
        const resolved = { ...unknown, value: resolve(unknown.value), scale: resolve(unknown.scale) };
        return unknown.store.domain ? lines[unknown.store.domain.number].unknown(resolved) : resolved;
      }),
      ...lines.flatMap((line) => line.ends.flatMap((end) => end.unknowns)),
    ],
    equations: [...equations, ...lines.flatMap((line) => line.ends.flatMap((end) => end.equations()))],
    boundaries: [],
    initials: initials.map((block) => lineOf(block.value)?.initial(block) ?? block),
    results: results.map((result) => lineOf(result.value)?.result(result) ?? result),
    requirements: requirements.map((block) => lineOf(block.value)?.overMesh(block, 0, 0) ?? block),
    events: events.map((event) => ({
      ...event,
      assignments: event.assignments.map((item) => lineOf(item.target)?.assignment(item) ?? item),
    })),
    prepared: withoutOperators(prepared, model, context),
  };
}

/** A parameter is computed before the mesh, and so cannot be taken from it. */
function withoutOperators(prepared: readonly Definition[], model: Model, { report }: Context): readonly Definition[] {
  for (const { store, value } of model.prepared) {
    if (!postOrder([value]).some((part) => part.op === "at" || part.op === "integral")) continue;
    report.error(
      "not-constant",
      store.span,
      `\`${store.name}\` cannot depend on the mesh, as \`at\` and \`integral\` do.`,
      "Declare it with `let`.",
    );
  }
  return prepared;
}

function hasSupportedOrders(model: Model, { g, report }: Context): boolean {
  const check = (node: Node, span: Span, highest: number): void => {
    const inner = postOrder([node]).filter((part) => part.op === "slope");
    if (spaceOrder(node) <= highest && inner.every((part) => spaceOrder(part) <= 2)) return;
    const message = `This version of modelc takes derivatives in space to order ${highest} here.`;
    report.error("unsupported", span, message, "Declare the inner derivative as a field of its own.");
  };
  for (const { value, span } of [...model.equations, ...model.initials, ...model.requirements]) check(value, span, 2);
  for (const { value, store } of model.results) check(value, store.span, 2);
  for (const { left, right, span } of model.boundaries) check(g.sub(left, right), span, 1);
  return !report.failed;
}

/** One domain, with its fields laid out on its mesh. */
class Line {
  readonly mesh: Mesh;
  readonly ends: readonly End[];
  readonly differences: Differences;
  private readonly stores = new Map<Store, Store>();

  constructor(
    domain: Domain,
    model: Model,
    private readonly resolve: Rewrite,
    private readonly context: Context,
  ) {
    const fields = model.unknowns.map(({ store }) => store).filter((store) => store.domain === domain);
    const equations = model.equations.filter(({ value }) => domainsOf(value).includes(domain));
    const closures = closeEquations(
      domain,
      fields,
      equations,
      model.boundaries.filter((boundary) => boundary.domain === domain),
      context,
    );
    const atEnd = (side: Side) => (node: Node) => this.differences.atPoint(resolve(node), this.mesh.end(side));
    this.mesh = new Mesh(domain, context);
    this.ends = SIDES.map(
      (side) =>
        new End(
          side,
          closures.filter(({ boundary }) => boundary.side === side),
          atEnd(side),
          context,
        ),
    );
    for (const field of fields)
      this.stores.set(field, { ...field, domain: undefined, shape: [this.mesh.axis(...this.skipped([field]))] });
    const [from, to] = this.ends;
    this.differences = new Differences(this.mesh, (field) => this.stores.get(field) as Store, { from, to }, context);
  }

  unknown(unknown: Unknown): Unknown {
    const i = this.mesh.index(...this.skipped([unknown.store]));
    return {
      ...unknown,
      store: this.stores.get(unknown.store) as Store,
      indices: [i],
      value: this.at(unknown.value, i),
      scale: this.at(unknown.scale, i),
    };
  }

  equation(block: Block): Block[] {
    const value = this.resolve(block.value);
    const { name, endTexts } = this.mesh.domain;
    const [first, last] = this.ends.map((end): Block[] => {
      if (end.replaces(block)) return [];
      return [
        { ...block, value: this.differences.balance(value, end.side), note: `at ${name} = ${endTexts[end.side]}` },
      ];
    });
    return [...first, this.overMesh({ ...block, value }, 1, 1), ...last];
  }

  initial(block: Block): Block {
    return this.overMesh(block, ...this.skipped(fieldsIn(block.value).map(({ store }) => store)));
  }

  result(result: Definition): Definition {
    const i = this.mesh.index(0, 0);
    return { store: { ...result.store, shape: [i.axis] }, indices: [i], value: this.at(result.value, i) };
  }

  assignment(assignment: Assignment): Assignment {
    const placed = this.overMesh(assignment, ...this.skipped([assignment.target.store]));
    const { index } = placed.space.loops[placed.space.loops.length - 1];
    return { ...placed, target: this.differences.element(assignment.target, this.mesh.pointOf(index)) };
  }

  overMesh<B extends Block>(block: B, skipFirst: number, skipLast: number): B {
    const i = this.mesh.index(skipFirst, skipLast);
    return {
      ...block,
      space: { ...block.space, loops: [...block.space.loops, this.context.shapes.loop(i)] },
      value: this.at(block.value, i),
    };
  }

  private at(node: Node, index: Index): Node {
    return this.differences.atPoint(node, this.mesh.pointOf(index));
  }

  /** For each end, 1 if conditions give the values of all these fields there, else 0. */
  private skipped(fields: readonly Store[]): [number, number] {
    const [first, last] = this.ends.map((end) => Number(fields.every((field) => end.givesValueOf(field))));
    return [first, last];
  }
}
