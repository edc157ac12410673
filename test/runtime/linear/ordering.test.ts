import fc from "fast-check";
import { expect, test } from "vitest";
import { OptionError } from "../../../runtime/core/errors.js";
import { symmetricGraph } from "../../../runtime/linear/graph.js";
import { identity } from "../../../runtime/linear/permutation.js";
import { dissectionOrder } from "../../../runtime/linear/direct/sparse/dissection.js";
import { minimumDegreeOrder } from "../../../runtime/linear/direct/sparse/minimum-degree.js";
import { bestOrdering, measure } from "../../../runtime/linear/direct/sparse/ordering.js";
import { sparseSolver } from "../../../runtime/linear/direct/sparse/solver.js";
import { bordered, diffusion, randomRows, range, seeded, system, type Entry, type Rows } from "./matrices.js";

const graphOf = (rows: Rows) => symmetricGraph(system(rows).shape.pattern, identity(rows.length));

test("nested dissection gives a permutation, whose cost is that of eliminating by hand", () => {
  const property = fc.property(fc.nat(60), fc.nat(4), fc.nat(), (size, perRow, seed) => {
    const graph = graphOf(randomRows(size, perRow, seeded(seed)));
    const order = dissectionOrder(graph);
    expect(order.toSorted()).toEqual(identity(size));
    const lists = range(size).map((i) => new Set(graph.neighbours.subarray(graph.start[i], graph.start[i + 1])));
    let [entries, products] = [size, 0];
    for (const node of order) {
      entries += 2 * lists[node].size;
      products += lists[node].size ** 2;
      for (const a of lists[node]) {
        lists[a].delete(node);
        for (const b of lists[node]) if (a !== b) lists[a].add(b);
      }
    }
    expect(measure(graph, order, Infinity)).toMatchObject({ entries, products });
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  ["a square", diffusion(80, 80), 0.85],
  ["a square with an integral", bordered(diffusion(80, 80), Math.cos, Math.cos, 1), 0.85],
  ["a strip", diffusion(300, 20), 1],
])("the best order of %s needs at most a share of minimum degree's products", (_, rows, share) => {
  const graph = graphOf(rows);
  const { products } = measure(graph, minimumDegreeOrder(graph), Infinity);
  expect(bestOrdering(graph, Infinity).products).toBeLessThanOrEqual(share * products);
});

test("sparse LU refuses factors that would not fit", () => {
  const hypercube = range(2 ** 15).map((i): Entry[] => [
    [i, 20],
    ...range(15).map((bit): Entry => [i ^ (1 << bit), -1]),
  ]);
  const { shape, dFdyp, dFdy } = system(hypercube);
  const factors = sparseSolver(shape).real();
  expect(() => factors.factor(0, dFdyp, dFdy)).toThrow(OptionError);
  expect(() => factors.factor(0, dFdyp, dFdy)).toThrow(/100,000,000 entries.*gmres/);
});
