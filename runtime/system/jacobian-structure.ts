import { inOrdinaryMemory } from "../core/allocation.js";
import type { Instance } from "./instance.js";
import { gridLayoutOf, type GridLayout } from "../linear/krylov/grid-layout.js";

/** From this size on, factoring a matrix that is not banded outweighs all else. */
export const LARGE = 1000;
/** Points of one field that are further apart than this in its order lie in different rows of a grid. */
const NEAR = 8;
/** The share of entries that must reach so far. */
const GRID_SHARE = 0.1;
/** With more entries, the Jacobians, their pattern and a preconditioner would take over a gigabyte. */
const MOST_ENTRIES = 25_000_000;
const ENOUGH = new Error("The structure has seen enough entries.");

/** What can be known of a model's Jacobian without storing its pattern. Nothing is worked out before it is asked for. */
export class JacobianStructure {
  private knownLayout: GridLayout | undefined;
  private tally: { entries: number; far: number } | undefined;

  constructor(private readonly instance: Instance) {}

  get gridLayout(): GridLayout {
    return (this.knownLayout ??= inOrdinaryMemory(() => gridLayoutOf(this.instance.unknowns, this.instance.points)));
  }

  /** Whether there is room to store the Jacobian. */
  get fits(): boolean {
    return this.instance.size ** 2 <= MOST_ENTRIES || this.count().entries <= MOST_ENTRIES;
  }

  /** Whether the equations couple many points in more than one direction, so that factors would fill in. */
  get isGrid(): boolean {
    if (this.instance.size < LARGE || this.instance.points.length === 1) return false;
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
        const isAlike = row === lastRow && fieldOf[column] === fieldOf[lastColumn];
        if (isAlike && Math.abs(pointOf[column] - pointOf[lastColumn]) > NEAR) far++;
        lastRow = row;
        lastColumn = column;
      });
    } catch (error) {
      if (error !== ENOUGH) throw error;
    }
    return (this.tally = { entries, far });
  }
}
