import type { Expression } from "../../grammar/syntax.js";
import type { Graph } from "../ir/graph.js";
import { Uses, valueOf, type Domain, type Node } from "../ir/node.js";
import { substitute } from "../ir/rewrite.js";
import { functionValue } from "./calls.js";
import { demand, restrict, solveConstant } from "./constants.js";
import { isInvalid, type Lowering } from "./lowering.js";

/** A break counts as a listed point if they differ by less than this, relative to the size of the positions. */
const SAME_POSITION = 1e-9;

/** A list, written out or as the name of an array. */
export function positions(lowering: Lowering, value: Expression): Node[] {
  const meaning = value.kind === "name" ? lowering.names.meaningOf(value) : undefined;
  const { shape } =
    meaning?.kind === "store" ? meaning.store : meaning?.kind === "formula" ? meaning.definition.store : { shape: [] };
  const { span } = value;
  const elements = (): Expression[] =>
    Array.from({ length: shape[0].to - shape[0].from + 1 }, (_, k) => ({
      kind: "index",
      target: value,
      indices: [{ kind: "number", value: shape[0].from + k, span }],
      span,
    }));
  return (value.kind === "list" ? value.items : shape.length === 1 ? elements() : [value]).map((item) =>
    solveConstant(lowering, item, "A mesh point"),
  );
}

/** The value of the option `mesh`: a list, or a function. */
export function meshOf(lowering: Lowering, value: Expression): Domain["mesh"] {
  const { g } = lowering;
  const name = value.kind === "string" ? ({ kind: "name", name: value.value, span: value.span } as const) : value;
  const meaning = name.kind === "name" ? lowering.names.meaningOf(name) : undefined;
  if (meaning?.kind !== "fn") {
    const list = positions(lowering, name);
    return list.some(isInvalid) ? undefined : { list };
  }
  if (meaning.declaration.parameters.length !== 1) {
    lowering.fail(
      "option",
      value.span,
      "A `mesh` function takes one argument, which runs from 0 to 1.",
      "Pass anything else as a `param`.",
    );
    return undefined;
  }
  const of = g.placeholder("s");
  const dependence = {
    subject: "A mesh",
    allowed: Uses.param,
    along: [of],
    hint: "Use numbers, `const`s and `param`s only; for a mesh that moves, see `remesh`.",
  };
  const map = restrict(lowering, functionValue(lowering, meaning.declaration, [of], g.once), value.span, dependence);
  return isInvalid(map) ? undefined : { of, map };
}

/**
 * A list of numbers with the breaks added to it. With `halves`, an interval that runs from break to break is halved.
 * A list that holds parameters is left as it is, and the solve moves its nearest points onto the breaks.
 */
export function withBreaks(g: Graph, list: readonly Node[], breaks: readonly Node[], halves: boolean): readonly Node[] {
  const [numbers, fixed] = [list, breaks].map((nodes) => nodes.flatMap((node) => valueOf(node) ?? []));
  const ascends = numbers.length === list.length && numbers.every((point, k) => k === 0 || point > numbers[k - 1]);
  if (!ascends || fixed.length === 0) return list;
  const [first, last] = [numbers[0], numbers[numbers.length - 1]];
  const isAmong = (point: number, others: readonly number[]): boolean =>
    others.some((other) => Math.abs(other - point) <= 1e-9 * (last - first));
  const points = [...numbers, ...fixed.filter((point) => !isAmong(point, numbers))].sort((a, b) => a - b);
  const isBarrier = (point: number): boolean => isAmong(point, [first, ...fixed, last]);
  return points
    .flatMap((point, k) =>
      halves && k > 0 && isBarrier(point) && isBarrier(points[k - 1]) ? [(points[k - 1] + point) / 2, point] : [point],
    )
    .map((point) => g.number(point));
}

export function checkOrder(lowering: Lowering, points: readonly Node[], { span }: Expression, message: string): void {
  const { g } = lowering;
  demand(
    lowering,
    g.all(points.slice(1).map((point, k) => g.compare("<", points[k], point))),
    span,
    message,
    "Put them in order, each once.",
  );
}

export function checkMesh(lowering: Lowering, { mesh, from, to }: Domain, value: Expression): void {
  const { g } = lowering;
  if (!mesh) return;
  const isNear = (a: Node, b: Node, size: Node): Node =>
    g.compare("<=", g.call("abs", g.sub(a, b)), g.mul(g.number(SAME_POSITION), size));
  if ("list" in mesh) {
    const ends = g.and(
      isNear(mesh.list[0], from, g.sub(to, from)),
      isNear(mesh.list[mesh.list.length - 1], to, g.sub(to, from)),
    );
    demand(
      lowering,
      ends,
      value.span,
      "The `mesh` list must start and end where the domain does.",
      "Include both ends.",
    );
    checkOrder(lowering, mesh.list, value, "The points of the `mesh` list must ascend.");
  } else {
    const ends = g.all([g.zero, g.one].map((end) => isNear(substitute(g, mesh.map, mesh.of, end), end, g.one)));
    demand(
      lowering,
      ends,
      value.span,
      "A `mesh` function must take 0 to 0 and 1 to 1.",
      "It spaces the points as shares of the domain's length.",
    );
  }
}
