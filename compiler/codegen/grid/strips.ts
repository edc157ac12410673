import { MOST_PARTS } from "../../../common/kernels.js";
import type { Span } from "../../../grammar/source.js";
import type { Vector } from "../../ir/code/form.js";
import { outcomeFor } from "../../ir/conditions.js";
import type { Graph } from "../../ir/graph.js";
import { isReduction, type Element, type Node, type Store } from "../../ir/node.js";
import type { Vectors } from "../vectors.js";
import { hasSeries } from "../wasm/math.js";

/** A row is taken in strips of this many passes, so that its values stay in the nearest cache. */
export const STRIP = 256;
/** Room is kept for this many calls in each pass. Any further ones are computed in place. */
const MOST_VALUES = 8;

/**
 * Room for the values of `exp` and its like along one strip, which a loop of their own computes ahead of the rest. Each
 * is a long chain of dependent operations, and a processor overlaps those of several passes only if the loop is short.
 */
export class Strips {
  private readonly store: Store;

  constructor(
    private readonly g: Graph,
    span: Span,
    private readonly vectors: Vectors,
  ) {
    const shape = [{ from: 1, to: MOST_PARTS * MOST_VALUES * STRIP }];
    this.store = { kind: "work", name: "strip", shape, span, isInternal: true };
  }

  get vector(): Vector {
    return this.vectors.of(this.store);
  }

  /** The calls that are worth it: those that vary along a row, and that every pass makes. */
  callsIn(roots: readonly Node[], row: Node): Node[] {
    const calls: Node[] = [];
    const reached = new Set(roots);
    for (const node of reached) {
      if (!node.free.includes(row) || isReduction(node)) continue;
      if (node.op === "call" && hasSeries(node.name)) calls.push(node);
      else for (const [k, arg] of node.args.entries()) if (outcomeFor(node, k) === undefined) reached.add(arg);
    }
    return calls.slice(0, MOST_VALUES);
  }

  /** Where a part keeps the value of its k-th call at some pass of a strip. */
  element(part: Node, k: number, pass: Node): Element {
    const { g } = this;
    return g.element(
      this.store,
      g.total([g.mul(part, g.number(MOST_VALUES * STRIP)), g.number(k * STRIP), pass]),
    ) as Element;
  }
}
