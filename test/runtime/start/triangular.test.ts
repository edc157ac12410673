import { expect, test } from "vitest";
import { patternOfRows } from "../../../common/pattern.js";
import { TriangularOrder } from "../../../runtime/system/start/triangular.js";
import { expectNear, solved, TIGHT } from "../../support.js";
import { seeded } from "../backend/support.js";

test("shuffled triangular systems are found and solved, whatever other columns their rows hold", () => {
  const random = seeded(11);
  const shuffled = (length: number) =>
    [...Array(length).keys()]
      .map((k) => [random(), k])
      .sort(([a], [b]) => a - b)
      .map(([, k]) => k);
  for (let size = 1; size <= 30; size++) {
    const [rowOf, columnOf] = [shuffled(size), shuffled(2 * size)];
    const rows: number[][] = [];
    for (let step = 0; step < size; step++)
      rows[rowOf[step]] = columnOf
        .filter((_, k) => k === step || ((k < step || k >= size) && random() < 0.2))
        .sort((a, b) => a - b);
    const wanted = columnOf.slice(0, size).sort((a, b) => a - b);
    const pattern = patternOfRows(rows);
    const values = Float64Array.from(pattern.columns, () => 1 + random());
    const exact = wanted.map(random);
    const r = Float64Array.from(rows, (row, i) =>
      row.reduce((sum, column, k) => sum + values[pattern.rowStart[i] + k] * (exact[wanted.indexOf(column)] ?? 0), 0),
    );
    const solver = TriangularOrder.of(
      pattern,
      Uint8Array.from(columnOf, (_, column) => Number(wanted.includes(column))),
    ).solverFor(values);
    expect(solver.factor()).toBe(true);
    solver.solve(r);
    exact.forEach((value, k) => expectNear(r[k], value, 1e-9));
  }
});

test.each([
  [
    "a cycle",
    [
      [0, 1],
      [0, 1],
    ],
  ],
  ["two rows for one column", [[0], [0]]],
  ["a spare row", [[0], [1], [0, 1]]],
])("%s has no such order", (_, rows) => {
  expect(TriangularOrder.of(patternOfRows(rows), Uint8Array.of(1, 1))).toBeUndefined();
});

test("a zero on the diagonal at the guess leaves the start to the general search", () => {
  const { at } = solved("var x = 1, z ~ 0\nx' = -z\nz^3 = x^3\ntime 0 .. 1", TIGHT);
  expectNear(at(0).z, 1, 1e-9);
});
