import type { Graph } from "./graph.js";
import { isStatic, type Node } from "./node.js";
import { folding } from "./rewrite.js";

/** The parts of `a and b and ...`. */
export function conjuncts(condition: Node): Node[] {
  const parts: Node[] = [];
  const pending = [condition];
  for (let part; (part = pending.pop());) {
    if (part.op === "and") pending.push(part.args[1], part.args[0]);
    else if (part.op !== "truth" || !part.value) parts.push(part);
  }
  return parts;
}

/** How far into a condition `whenever` looks. Stopping early is safe, and keeps shared conditions from exploding. */
const DEEPEST = 10;

/** A condition, made only of parts that are `known`, which holds whenever `condition` has the given `outcome`. */
export function whenever(g: Graph, condition: Node, outcome: boolean, known = isStatic, depth = 0): Node {
  if (known(condition)) return outcome ? condition : g.not(condition);
  if (depth > DEEPEST) return g.true;
  if (condition.op === "not") return whenever(g, condition.args[0], !outcome, known, depth + 1);
  if (condition.op !== "and" && condition.op !== "or") return g.true;
  const [a, b] = condition.args.map((part) => whenever(g, part, outcome, known, depth + 1));
  return (condition.op === "and") === outcome ? g.and(a, b) : g.or(a, b);
}

/** For each argument of a node, the outcome of its first argument under which alone it is evaluated, if any. */
export function outcomeFor(node: Node, argument: number): boolean | undefined {
  if (argument === 0) return undefined;
  if (node.op === "select") return argument === 1;
  return node.op === "and" ? true : node.op === "or" ? false : undefined;
}

/** The value of the last choice whose start is at most `position`, by bisection. The starts ascend. */
export function pick(g: Graph, position: Node, choices: readonly (readonly [start: Node, value: Node])[]): Node {
  if (choices.length === 1) return choices[0][1];
  const middle = choices.length >> 1;
  const isEarly = g.compare("<", position, choices[middle][0]);
  const half = (isTaken: boolean, part: typeof choices): Node => (isTaken ? pick(g, position, part) : g.zero);
  return g.select(
    isEarly,
    half(isEarly !== g.false, choices.slice(0, middle)),
    half(isEarly !== g.true, choices.slice(middle)),
  );
}

/** A number that is positive where `condition` fails, and grows with the breach. */
export function excess(g: Graph, condition: Node): Node {
  type Excesses = readonly [unlessTrue: Node, unlessFalse: Node];
  const ofTest = (test: Node): Excesses => {
    const [a, b] = test.args;
    if (test.op !== "compare" || test.test === "==" || test.test === "!=")
      return [g.select(test, g.neg(g.one), g.one), g.select(test, g.one, g.neg(g.one))];
    const strictly = (gap: Node): Node => g.add(gap, g.number(Number.MIN_VALUE));
    return test.test === "<" ? [strictly(g.sub(a, b)), g.sub(b, a)] : [g.sub(a, b), strictly(g.sub(b, a))];
  };
  return folding<Excesses>(
    (node) => (node.op === "not" || node.op === "and" || node.op === "or" ? undefined : ofTest(node)),
    ({ op }, [a, b]) =>
      op === "not"
        ? [a[1], a[0]]
        : [g.call(op === "and" ? "max" : "min", a[0], b[0]), g.call(op === "and" ? "min" : "max", a[1], b[1])],
  )(condition)[0];
}
