import { describe, expect, test } from "vitest";
import * as D from "../../../runtime/integrators/dopri5/table.js";
import { ChebyshevTable, STABILITY } from "../../../runtime/integrators/rkc/table.js";
import { P } from "../../../runtime/integrators/rosenbrock/table.js";
import { expectNear } from "../../support.js";

type Matrix = number[][];
/** A rooted tree is the list of its subtrees. */
type Tree = Tree[];

const range = (count: number) => Array.from({ length: count }, (_, k) => k);
const dot = (a: number[], b: number[]) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
const sum = (a: number[]) => a.reduce((total, entry) => total + entry, 0);
const rowTimes = (row: number[], matrix: Matrix) => row.map((_, j) => sum(row.map((entry, k) => entry * matrix[k][j])));
const rowOf = (table: object, name: string, length: number) =>
  range(length).map((j) => (table as Record<string, number | undefined>)[`${name}${j + 1}`] ?? 0);

/** Every tree with so many nodes, some in several orders of their branches. */
function trees(nodes: number): Tree[] {
  if (nodes === 1) return [[]];
  return range(nodes - 1).flatMap((k) =>
    trees(k + 1).flatMap((first) => trees(nodes - k - 1).map((rest) => [first, ...rest])),
  );
}
const orderOf = (tree: Tree): number => 1 + sum(tree.map(orderOf));
const density = (tree: Tree): number => tree.reduce((product, branch) => product * density(branch), orderOf(tree));

/**
 * By how much the weights miss Butcher's conditions of an order, at the share `theta` of the step. A Rosenbrock method
 * has `beta` in place of `alpha` at nodes with one branch (Hairer and Wanner, IV.7).
 */
function defect(weights: number[], order: number, alpha: Matrix, beta = alpha, theta = 1): number {
  const stages = (tree: Tree): number[] => {
    const branches = tree.map(stages);
    return (tree.length === 1 ? beta : alpha).map((row) => branches.reduce((all, branch) => all * dot(row, branch), 1));
  };
  return Math.max(...trees(order).map((tree) => Math.abs(dot(weights, stages(tree)) - theta ** order / density(tree))));
}

function expectOrder(order: number, defectAt: (order: number) => number, rounding: number) {
  for (const k of range(order)) expect(defectAt(k + 1), `order ${k + 1}`).toBeLessThan(rounding);
  expect(defectAt(order + 1)).toBeGreaterThan(1e-6);
}

describe("the table of dopri5", () => {
  const [b, e, d] = ["b", "e", "d"].map((name) => rowOf(D, name, 7));
  const A = [...range(6).map((i) => rowOf(D, `a${i + 1}`, 7)), b];

  test("has times that are the sums of its rows", () => {
    for (const [i, c] of [0, D.a21, D.c3, D.c4, D.c5, 1, 1].entries()) expectNear(sum(A[i]), c, 2e-15);
  });

  test("has orders 5 and 4", () => {
    const embedded = b.map((weight, j) => weight - e[j]);
    expectOrder(5, (order) => defect(b, order, A), 2e-15);
    expectOrder(4, (order) => defect(embedded, order, A), 2e-15);
  });

  test.each([0.2, 0.5, 0.9])("has an extension of order 4 at %d", (x) => {
    const weights = b.map((weight, j) => {
      const [first, last] = [Number(j === 0), Number(j === 6)];
      return x * (weight + (1 - x) * (first - weight + x * (2 * weight - first - last + (1 - x) * d[j])));
    });
    expectOrder(4, (order) => defect(weights, order, A, A, x), 2e-15);
  });
});

describe("the table of rosenbrock", () => {
  const withOnes = (count: number) => rowOf(P, "a6", 8).map((entry, j) => (j >= 5 && j < 5 + count ? 1 : entry));
  const a = range(8).map((i) => (i < 6 ? rowOf(P, `a${i + 1}`, 8) : withOnes(i - 5)));
  // Γ is the inverse of I / γ - C.
  const Gamma: Matrix = [];
  for (const i of range(8)) {
    const c = rowOf(P, `c${i + 1}`, i);
    Gamma.push(range(8).map((j) => P.gamma * (Number(i === j) + sum(c.map((entry, k) => entry * Gamma[k][j])))));
  }
  const alpha = a.map((row) => rowTimes(row, Gamma));
  const beta = alpha.map((row, i) => row.map((entry, j) => entry + Gamma[i][j]));
  const defectOf = (m: number[], theta?: number) => (order: number) =>
    defect(rowTimes(m, Gamma), order, alpha, beta, theta);

  test("has times and weights of ∂F/∂t that are the sums of its rows", () => {
    const times = [0, P.alpha2, P.alpha3, P.alpha4, P.alpha5, 1, 1, 1];
    const gammas = [P.gamma, P.gamma2, P.gamma3, P.gamma4, P.gamma5, 0, 0, 0];
    for (const i of range(8)) {
      expectNear(sum(alpha[i]), times[i], 1e-13);
      expectNear(sum(Gamma[i]), gammas[i], 1e-13);
    }
  });

  test("has orders 5 and 4", () => {
    expectOrder(5, defectOf(withOnes(3)), 1e-13);
    expectOrder(4, defectOf(withOnes(2)), 1e-13);
  });

  test.each([0.2, 0.5, 0.9])("has an extension of order 4 at %d", (x) => {
    const [h1, h2, h3] = ["h1", "h2", "h3"].map((name) => rowOf(P, name, 8));
    const weights = withOnes(3).map((m, j) => x * (m + (1 - x) * (h1[j] + x * (h2[j] + x * h3[j]))));
    expectOrder(4, defectOf(weights, x), 1e-12);
  });
});

describe.each([2, 3, 10, 60])("the formula of rkc with %d stages", (stages) => {
  const table = new ChebyshevTable();
  const rows = [range(stages).fill(0)];
  const times = [0];
  table.start(stages);
  for (let j = 1; j <= stages; j++, table.next()) {
    const { mu, nu, muTilde, gammaTilde, c } = table;
    const older = rows[Math.max(j - 2, 0)];
    rows.push(
      rows[j - 1].map((a, k) => mu * a + nu * older[k] + (k === j - 1 ? muTilde : 0) + (k === 0 ? gammaTilde : 0)),
    );
    times.push(c);
  }

  test("has order 2, and times that are the sums of its rows", () => {
    expectOrder(2, (order) => defect(rows[stages], order, rows.slice(0, stages)), 1e-12);
    for (const [j, row] of rows.entries()) expectNear(sum(row), times[j], 1e-12);
  });

  test("is stable as far as it is used", () => {
    for (const k of range(400)) {
      const z = (-STABILITY * (stages * stages - 1) * (k + 1)) / 400;
      const values: number[] = [];
      for (const row of rows) values.push(1 + z * dot(values, row));
      expect(Math.abs(values[stages])).toBeLessThan(1);
    }
  });
});
