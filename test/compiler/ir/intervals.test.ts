import fc from "fast-check";
import { expect, test } from "vitest";
import { Evaluator } from "../../../compiler/ir/evaluate.js";
import { FUNCTION_NAMES, isUnary, type FunctionName } from "../../../compiler/ir/functions.js";
import { Graph } from "../../../compiler/ir/graph.js";
import { enclosing } from "../../../compiler/ir/intervals.js";
import type { Node } from "../../../compiler/ir/node.js";

type Make = (g: Graph, a: Node, b: Node) => Node;

const OPERATIONS: Record<string, Make> = {
  ...Object.fromEntries(
    (FUNCTION_NAMES as FunctionName[]).map((name): [string, Make] => [
      name,
      (g, a, b) => (isUnary(name) ? g.call(name, a) : g.call(name, a, b)),
    ]),
  ),
  ...Object.fromEntries(
    (["add", "sub", "mul", "div", "pow"] as const).map((op): [string, Make] => [op, (g, a, b) => g[op](a, b)]),
  ),
  ...Object.fromEntries(
    (["<", "<=", "==", "!="] as const).map((sign): [string, Make] => [
      sign,
      (g, a, b) => g.select(g.compare(sign, a, b), a, g.shift(b, 5)),
    ]),
  ),
};

type Tree = number | "x" | [string, Tree, Tree];
const treeOf = (depth: number): fc.Arbitrary<Tree> => {
  const leaf = fc.constantFrom<Tree>("x", "x", "x", -2, -1, 0.5, 2, 3);
  if (depth === 0) return leaf;
  const inner = fc.oneof(leaf, treeOf(depth - 1));
  return fc.tuple(fc.constantFrom(...Object.keys(OPERATIONS)), inner, inner);
};

test("bounds enclose every value, unless they are NaN, and are exact at a point", () => {
  const eighths = (min: number) => fc.integer({ min, max: 40 }).map((n) => n / 8);
  const property = fc.property(treeOf(3), eighths(-40), eighths(0), (tree, start, width) => {
    const g = new Graph();
    const [x, from, to] = ["x", "from", "to"].map((name) => g.placeholder(name));
    const parts: Node[] = [];
    const make = (part: Tree): Node => {
      if (!Array.isArray(part)) return part === "x" ? x : g.number(part);
      parts.push(OPERATIONS[part[0]](g, make(part[1]), make(part[2])));
      return parts[parts.length - 1];
    };
    const node = make(tree);
    const evaluator = new Evaluator();
    evaluator.setter(from)(start);
    evaluator.setter(to)(start + width);
    const bounds = enclosing(g, new Map([[x, [from, to]]]), (part) => part.free.length > 0)(node);
    const [low, high] = bounds.map((end) => evaluator.value(end));
    for (let at = start; at <= start + width; at += 1 / 16) {
      evaluator.setter(x)(at);
      if (!parts.every((part) => Number.isFinite(evaluator.value(part)))) continue;
      const value = evaluator.value(node);
      const slack = 1e-12 * (1 + Math.abs(value));
      if (value < low - slack || value > high + slack) throw new Error(`${value} at ${at} is outside ${[low, high]}`);
      if (width === 0) expect([low + 0, high + 0]).toEqual([value + 0, value + 0]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
