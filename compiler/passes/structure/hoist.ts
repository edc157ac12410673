import type { Span } from "../../../grammar/source.js";
import type { Axis } from "../../../runtime/core/contract.js";
import type { Context, Definition } from "../../ir/model.js";
import { CHANGING, isReduction, type Index, type Node, type Store } from "../../ir/node.js";
import { folding, rewriting, type Rewrite } from "../../ir/rewrite.js";
import { fixedLength, onMesh } from "../../ir/shapes.js";
import type { Equation } from "./equation.js";
import type { System } from "./system.js";

/** No table of precomputed values is made longer than this, a mesh aside. */
const LONGEST_TABLE = 4_000_000;
/** Nor are more made that are as large as a field in several dimensions. */
const MOST_GRID_TABLES = 6;

const Cost = { none: 0, cheap: 1, division: 2, costly: 3 } as const;

/** Moves what depends on parameters and positions alone out of the equations, to be computed once a solve. */
export function hoistConstants(system: System, { g, shapes }: Context): System {
  const prepared: Definition[] = [...system.prepared];
  let span: Span;
  const costOf = folding<number>(
    (node) => (node.args.length === 0 || node.op === "element" ? Cost.none : undefined),
    (node, args) => args.reduce((a, b) => Math.max(a, b), ownCost(node)),
  );
  const dimensions = system.unknowns.reduce((most, { store }) => Math.max(most, meshAxes(store.shape)), 0);
  let gridTables = 0;
  // Over several meshes only the costly operation itself is kept, so that the equation and its Jacobian share it.
  const fitsGrid = (node: Node, shape: readonly Axis[]): boolean =>
    ownCost(node) === Cost.costly &&
    meshAxes(shape) === shape.length &&
    (shape.length < dimensions || (shape.length === dimensions && gridTables++ < MOST_GRID_TABLES));
  const hoist: Rewrite = rewriting(g, {
    before: (node) => {
      if (node.uses & CHANGING || node.type === "condition" || node.op === "neg") return undefined;
      const indices = (node.free as readonly Index[]).toSorted((a, b) => a.id - b.id);
      const shape = indices.map(({ axis }) => axis);
      const fits = onMesh(shape) ? shape.length === 1 || fitsGrid(node, shape) : fixedLength(shape) <= LONGEST_TABLE;
      const worth = indices.length > 0 ? Cost.costly : g.labels.has(node) ? Cost.cheap : Cost.division;
      if (costOf(node) < worth || !fits || (node.type === "integer" && costOf(node) < Cost.costly)) return undefined;
      const { name, indices: at } = g.labels.get(node) ?? { name: "fixed", indices: [] };
      const suffix = at.every((index) => index.op === "number") ? at.map((index) => `_${index.value}`).join("") : "";
      const store: Store = { kind: "derived", name: name + suffix, shape, span };
      prepared.push({ store, indices, value: node });
      return g.element(store, shapes.offset(shape, indices));
    },
  });
  const equations = system.equations.map((equation): Equation => {
    span = equation.span;
    return {
      ...equation,
      value: hoist(equation.value),
      exact: equation.exact && hoist(equation.exact),
      dFdt: hoist(equation.dFdt),
      entries: equation.entries.map((entry) => ({ ...entry, dFdy: hoist(entry.dFdy), dFdyp: hoist(entry.dFdyp) })),
    };
  });
  const intermediates = system.intermediates.map((intermediate) => {
    ({ span } = intermediate.store);
    const writes = intermediate.writes.map(({ items, ...rest }) => ({
      ...rest,
      items: items.map(({ offset, value }) => ({ offset, value: hoist(value) })),
    }));
    return { ...intermediate, writes };
  });
  return { ...system, equations, intermediates, prepared };
}

function meshAxes(shape: readonly Axis[]): number {
  return shape.filter(({ domain }) => domain !== undefined).length;
}

function ownCost(node: Node): number {
  if (node.op === "call")
    return ["abs", "min", "max", "floor", "ceil", "sign"].includes(node.name) ? Cost.cheap : Cost.costly;
  if (node.op === "pow") return node.args[1].type === "integer" ? Cost.division : Cost.costly;
  return isReduction(node) || node.op === "lookup" ? Cost.costly : node.op === "div" ? Cost.division : Cost.cheap;
}
