import type { Pattern } from "./pattern.js";

export const UNMATCHED = -1;

/**
 * A matching of a pattern's rows to its columns, grown along augmenting paths with Duff's look-ahead
 * (ACM TOMS 7, 1981). A matched row or column stays matched, so columns admitted first are preferred.
 */
export class Matching {
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;

  constructor(rows: number, columns: number) {
    this.columnOf = new Int32Array(rows).fill(UNMATCHED);
    this.rowOf = new Int32Array(columns).fill(UNMATCHED);
  }

  pair(row: number, column: number): void {
    this.columnOf[row] = column;
    this.rowOf[column] = row;
  }

  /** Matches as many more rows as `pattern` allows, to the columns that `admits` accepts. True if all rows are. */
  grow(pattern: Pattern, admits: (column: number) => boolean = () => true): boolean {
    const rows = this.columnOf.length;
    const search: Search = {
      visited: new Int32Array(rows),
      next: new Int32Array(rows),
      path: new Int32Array(rows),
      phase: 0,
    };
    // Searches within a phase share their marks (Pothen and Fan, 1990), which keeps a phase linear in the entries.
    for (;;) {
      search.phase++;
      let gained = 0;
      let left = 0;
      for (let row = 0; row < rows; row++) {
        if (this.columnOf[row] !== UNMATCHED) continue;
        if (this.augment(pattern, admits, row, search)) gained++;
        else left++;
      }
      if (gained === 0 || left === 0) return left === 0;
    }
  }

  private augment(pattern: Pattern, admits: (column: number) => boolean, root: number, search: Search): boolean {
    const { rowStart, columns } = pattern;
    const { visited, next, path, phase } = search;
    path[0] = root;
    for (let depth = 0; depth >= 0;) {
      const row = path[depth];
      if (visited[row] !== phase) {
        visited[row] = phase;
        next[row] = rowStart[row];
        for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
          if (this.rowOf[columns[k]] !== UNMATCHED || !admits(columns[k])) continue;
          this.flip(path, depth, columns[k]);
          return true;
        }
      }
      if (next[row] === rowStart[row + 1]) {
        depth--;
        continue;
      }
      const holder = this.rowOf[columns[next[row]++]];
      if (holder !== UNMATCHED && visited[holder] !== phase) path[++depth] = holder;
    }
    return false;
  }

  /** Gives the path's last row the free column, and each row before it the column that its successor held. */
  private flip(path: Int32Array, depth: number, free: number): void {
    for (let column = free; depth >= 0; depth--) {
      const held = this.columnOf[path[depth]];
      this.pair(path[depth], column);
      column = held;
    }
  }
}

interface Search {
  visited: Int32Array;
  next: Int32Array;
  path: Int32Array;
  phase: number;
}

/** The rows and columns on alternating paths from the unmatched rows: together they have too few columns. */
export function overdetermined(
  { rowStart, columns }: Pattern,
  columnOf: Int32Array,
  rowOf: Int32Array,
): { rows: number[]; columns: number[] } {
  const rows: number[] = [];
  const reached = new Set<number>();
  for (let row = 0; row < columnOf.length; row++) if (columnOf[row] === UNMATCHED) rows.push(row);
  for (const row of rows) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      if (reached.has(columns[k])) continue;
      reached.add(columns[k]);
      if (rowOf[columns[k]] !== UNMATCHED) rows.push(rowOf[columns[k]]);
    }
  }
  return { rows, columns: [...reached] };
}
