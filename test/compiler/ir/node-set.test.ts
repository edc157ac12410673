import { expect, test } from "vitest";
import { Graph } from "../../../compiler/ir/graph.js";
import type { Node } from "../../../compiler/ir/node.js";

test("equal expressions are one node and others are not, also after the table has grown", () => {
  const g = new Graph();
  const values = [NaN, Infinity, -Infinity, 5e-324, 1 + 2 ** -52, ...Array(500).keys()];
  const all = (): Node[] =>
    values.flatMap((value) => {
      const number = g.number(value);
      const angle = g.call("atan2", g.time, number);
      return [number, angle, g.call("atan2", number, g.time), g.call("sin", angle), g.call("cos", angle)];
    });
  const [first, second] = [all(), all()];
  expect(new Set(first).size).toBe(5 * values.length);
  expect(second.every((node, k) => node === first[k])).toBe(true);
  expect(g.number(-0)).toBe(g.zero);
});
