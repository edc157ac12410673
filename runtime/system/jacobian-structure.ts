import { inOrdinaryMemory } from "../core/allocation.js";
import type { Instance } from "./instance.js";
import { gridLayoutOf, type GridLayout } from "../linear/krylov/grid-layout.js";
import { LARGE_SYSTEM } from "../linear/select.js";
import type { StructureSummary } from "../nonlinear/newton-matrix.js";

/** Points of one field that are further apart than this in its order lie in different rows of a grid. */
const NEAR = 8;
/** In a grid, at least this share of the entries couple points that far apart. */
const GRID_SHARE = 0.1;
/** With more entries, the Jacobians, their pattern and a preconditioner would take over a gigabyte. */
const MOST_ENTRIES = 25_000_000;
/** Thrown to stop the listing of a pattern. */
const ENOUGH = new Error("The structure has seen enough entries.");

/** What can be known of a model's Jacobian without storing its pattern. Nothing is worked out before it is asked for. */
export class JacobianStructure implements StructureSummary {
  private layout: GridLayout | undefined;
  private tally: { entries: number; far: number } | undefined;

  constructor(private readonly instance: Instance) {}

  get gridLayout(): GridLayout {
    return (this.layout ??= inOrdinaryMemory(() => gridLayoutOf(this.instance.unknowns, this.instance.points)));
  }

  get fits(): boolean {
    return this.instance.size ** 2 <= MOST_ENTRIES || this.count().entries <= MOST_ENTRIES;
  }

  get isGrid(): boolean {
    if (this.instance.size < LARGE_SYSTEM || this.instance.points.length === 1) return false;
    const { entries, far } = this.count();
    return far >= GRID_SHARE * entries;
  }

  private count(): { entries: number; far: number } {
    if (this.tally) return this.tally;
    const { pointOf, fieldOf } = this.gridLayout;
    let [entries, far, lastRow, lastColumn] = [0, 0, -1, 0];
    try {
      this.instance.model.equations.pattern(this.instance.data, (row, column) => {
        if (++entries > MOST_ENTRIES) throw ENOUGH;
        const isSameField = row === lastRow && fieldOf[column] === fieldOf[lastColumn];
        if (isSameField && Math.abs(pointOf[column] - pointOf[lastColumn]) > NEAR) far++;
        lastRow = row;
        lastColumn = column;
      });
    } catch (error) {
      if (error !== ENOUGH) throw error;
    }
    return (this.tally = { entries, far });
  }
}
