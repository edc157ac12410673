import assemble from "watr/compile";
import { FEWEST_FOR_KERNELS } from "../../../common/kernels.js";
import type { Context } from "../../ir/model.js";
import type { System } from "../../passes/structure/system.js";
import { isReduction, isStatic, postOrder, Uses, type Element, type Node, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { fixedLength } from "../../ir/shapes.js";
import { forMachine } from "../machine.js";
import { parameters } from "../module.js";
import { joined, type Emitted } from "../pieces.js";
import { line } from "../statements.js";
import type { Writer } from "../writer.js";
import { Ahead } from "./strips.js";
import { LoopPlan } from "./loops.js";
import { canCall, POWERS } from "../wasm/math.js";
import { KernelPrinter } from "../wasm/printer.js";

/** One function holds all of a kernel, and engines compile a far longer one slowly. */
const MOST_NODES = 5000;
// prettier-ignore
const OPERATIONS: readonly Node["op"][] = [
  "number", "truth", "index", "points", "element", "add", "neg", "mul", "div", "pow",
  "and", "or", "not", "select", "compare", "sum", "product",
];

/** The `Kernels` of the contract; undefined if the model is never large, or holds what only TypeScript can do. */
export function kernels(writer: Writer): (Emitted & { readonly property: string }) | undefined {
  const { g, system, context, layout, support } = writer;
  if (!mayBeLarge(system)) return undefined;
  const scalars: Node[] = [];
  const store: Store = { kind: "discrete", name: "inputs", shape: [], span: system.equations[0].span };
  const scalar = (value: Node): Node => g.element(store, g.number(POWERS.length + scalars.push(value) - 1));
  const machine = forMachine(g);
  const withScalars = takingScalars(context, scalar);
  const slopes = system.equations.map(({ space, gives, value }) => ({
    space,
    address: layout.address(gives as Element),
    value: withScalars(forLanes(context, space.loops.at(-1)?.index)(machine(value))),
  }));
  const nodes = postOrder(
    slopes.flatMap(({ space, address, value }) => [
      address,
      value,
      space.filter,
      ...space.loops.flatMap(({ from, to }) => [from, to]),
    ]),
  );
  const isKnown = (node: Node): boolean =>
    node.op === "call" ? canCall(node.name, node.type === "integer") : OPERATIONS.includes(node.op);
  if (nodes.length > MOST_NODES || !nodes.every(isKnown)) return undefined;

  // The inputs are the powers of 2, the scalars, the values that are computed ahead, the tables, and then the data.
  const ahead = new Ahead(g, store, POWERS.length + scalars.length);
  const plan = new LoopPlan(context, ahead);
  const statements = plan.statements(slopes);
  let length = ahead.end;
  const tables = new Map<Store, number>();
  for (const node of nodes) {
    if (node.op !== "element" || node.store.kind !== "table" || tables.has(node.store)) continue;
    tables.set(node.store, length);
    length += node.store.values?.length ?? 0;
  }
  const addressOf = (element: Element): Node =>
    element.store === store || element.store.kind === "unknown"
      ? layout.address(element)
      : g.shift(layout.address(element), tables.get(element.store) ?? length);
  const binary: Uint8Array = assemble(new KernelPrinter(g, plan, statements, addressOf, length).module());

  const writeScalars = writer.function(
    {
      name: "kernelScalars",
      doc: "The terms that are the same all over the grid.",
      parameters: parameters("t: number, state, data, out"),
    },
    scalars.map((value, k) => line`out[${POWERS.length + k}] = ${value};`),
  );
  const writeTables = writer.function(
    { name: "kernelTables", doc: "The constant arrays that the kernel reads.", parameters: parameters("out") },
    [line`${POWERS.code}`, ...[...tables].map(([table, start]) => line`out.set(${support.table(table)}, ${start});`)],
  );
  const constant = {
    name: "kernelBinary",
    doc: "`rhs` for large grids, as a WebAssembly module in base 64. The TypeScript in `residual` does the same.",
    value: JSON.stringify(btoa(Array.from(binary, (byte) => String.fromCharCode(byte)).join(""))),
    isExported: true,
  };
  return {
    ...joined([writeScalars, writeTables, { functions: [], constants: [constant] }]),
    property: `kernels: { binary: kernelBinary, inputs: ${length}, scalars: kernelScalars, tables: kernelTables }`,
  };
}

function mayBeLarge({ isExplicit, domains, remeshings, unknowns, equations }: System): boolean {
  // Without a loop, a kernel would only copy what TypeScript has computed.
  if (!isExplicit || remeshings.length > 0 || equations.every(({ space }) => space.loops.length === 0)) return false;
  return (
    domains.length > 0 || unknowns.reduce((sum, { store }) => sum + fixedLength(store.shape), 0) >= FEWEST_FOR_KERNELS
  );
}

/** Leaves whatever no loop changes to TypeScript, once a call: parameters, the time, totals, and scalar equations. */
function takingScalars({ g }: Context, scalar: (value: Node) => Node): Rewrite {
  return rewriting(g, {
    before: (node) => {
      if (node.free.length > 0 || isStatic(node)) return undefined;
      return node.type === "condition" ? g.compare("==", scalar(g.select(node, g.one, g.zero)), g.one) : scalar(node);
    },
  });
}

/** Spells out what a kernel has no instruction for, and multiplies by the reciprocal of a divisor that is fixed along a `row`. */
function forLanes({ g, shapes }: Context, row: Node | undefined): Rewrite {
  return rewriting(g, {
    before: (node) => (node.free.length === 0 ? node : undefined),
    after: (node) => {
      const [a, b, c] = node.args;
      if (node.op === "held")
        return g.select(g.compare("!=", a, a), b, node.type === "condition" ? g.compare("==", a, g.one) : a);
      if (node.op === "div" && a.uses & Uses.unknown && !(b.uses & Uses.unknown) && row && !b.free.includes(row))
        return g.mul(a, g.div(g.one, b));
      if (!isReduction(node) || !postOrder([a, b]).some(({ op }) => op === "element")) return node;
      // In a branch that is not taken, bounds that are read from a table may be anything.
      const [least, most] = shapes.ends(node.index.axis);
      return g.reduce(node.op, { index: node.index, from: g.call("max", a, least), to: g.call("min", b, most) }, c);
    },
  });
}
