import fc from "fast-check";
import { expect, test } from "vitest";
import { assign } from "../../../../compiler/passes/space/assignment.js";

const COLUMNS = [0, 1, 2, 3];

function greatest([row, ...rest]: number[][], free: number[]): number {
  if (!row) return 0;
  const taking = (column: number) => row[column] + greatest(rest, free.toSpliced(free.indexOf(column), 1));
  return Math.max(greatest(rest, free), ...free.map(taking));
}

test("an assignment is worth as much as the best of all", () => {
  const row = fc.array(fc.nat(6), { minLength: COLUMNS.length, maxLength: COLUMNS.length });
  const property = fc.property(fc.array(row, { maxLength: 5 }), (rows) => {
    const chosen = assign(rows, COLUMNS, (worths, column) => worths[column]);
    const worths = chosen.flatMap((column, k) => (column === undefined ? [] : rows[k][column]));
    expect(new Set(chosen.filter((column) => column !== undefined)).size).toBe(worths.length);
    expect(worths).not.toContain(0);
    expect(worths.reduce((a, b) => a + b, 0)).toBe(greatest(rows, COLUMNS));
  });
  fc.assert(property, { numRuns: 500, seed: 1 });
});
