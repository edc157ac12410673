import { counted, rounded } from "../../common/words.js";
import type { Instance } from "../../runtime/system/instance.js";
import { Layout } from "../../runtime/core/layout.js";
import { IN_JACOBIAN } from "../../runtime/system/sparsity.js";
import { prose, type Block } from "./report.js";

/** A matrix is drawn entry by entry up to this size, and beyond it in so many cells a side. */
const MOST_CELLS = 32;

/** A picture of the Jacobian's pattern. The pattern is only counted as it goes by, since it may not fit in memory. */
export function sparsityBlocks(instance: Instance): Block[] {
  const { model, size, data, points, unknowns } = instance;
  const rows = new Layout(model.equations.rows, points);
  const isExact = size <= MOST_CELLS;
  const stride = Math.ceil(size / MOST_CELLS);
  const side = Math.ceil(size / stride);
  const cells = new Uint8Array(side * side);
  // The entries of a row are listed together, but one may be listed twice.
  const lastRowOf = new Int32Array(size).fill(-1);
  const wanted = model.rhs ? IN_JACOBIAN : ~0;
  let entries = 0;
  model.equations.pattern(data, (row, column, kind) => {
    if ((kind & wanted) === 0) return;
    if (lastRowOf[column] !== row) entries++;
    lastRowOf[column] = row;
    cells[((row / stride) | 0) * side + ((column / stride) | 0)] |= isExact ? kind & wanted : IN_JACOBIAN;
  });

  /** The runs of a layout that begin within a cell. */
  const beginning = <Item extends object>({ runs }: Layout<Item>, cell: number): Item[] =>
    runs.filter(({ start, length }) => length > 0 && Math.floor(start / stride) === cell).map(({ item }) => item);
  const first = (texts: readonly string[]): string => (new Set(texts).size > 1 ? `${texts[0]}, ...` : (texts[0] ?? ""));
  const height = Math.ceil(rows.end / stride);
  const left = Array.from({ length: height }, (_, cell) => {
    if (model.rhs) return isExact ? `${instance.nameOf(cell)}'` : "";
    return first((isExact ? [rows.runAt(cell).item] : beginning(rows, cell)).map(({ line }) => `line ${line}`));
  });
  const right = Array.from({ length: side }, (_, cell) =>
    isExact ? instance.nameOf(cell) : first(beginning(unknowns, cell).map(({ name }) => name)),
  );
  const share = (100 * entries) / (rows.end * size);
  return [
    prose(
      `${model.rhs ? "∂f/∂y has" : "∂F/∂y and ∂F/∂y' together have"} ${counted(entries, "entry", "entries")} in`,
      `${counted(rows.end, "row")} of ${size.toLocaleString("en-US")}: ${rounded(entries / rows.end, 3)} for each row, and ${rounded(share, 2)}% of the matrix.`,
      rows.end < size &&
        `The other ${counted(size - rows.end, "row")} tie rates to their unknowns, and are chosen as the solve goes.`,
      isExact
        ? "On the right is the unknown of each column."
        : `Each cell stands for ${stride.toLocaleString("en-US")} rows and columns, and on the right is where each unknown's columns begin.`,
    ),
    {
      kind: "picture",
      cells: left.map((_, row) => [...cells.subarray(row * side, (row + 1) * side)]),
      left,
      right,
      isExact,
    },
  ];
}
