import type { Span } from "../../../grammar/source.js";
import type { Term } from "../../ir/gradient.js";
import type { Block } from "../../ir/model.js";
import type { Element, Node, Space, Store } from "../../ir/node.js";

export interface Row extends Block {
  /** In an explicit system: the unknown whose derivative it gives. `value` is then that derivative, not a residual. */
  readonly gives?: Element;
}

/** An entry of both Jacobians for each pass of its space, within each pass of its equation's. */
export interface Entry extends Space {
  readonly column: Element;
  readonly dFdy: Node;
  readonly dFdyp: Node;
}

export interface Equation extends Row {
  readonly entries: readonly Entry[];
  readonly dFdt: Node;
  /** The value with compensated sums, if it has any that may cancel. */
  readonly exact?: Node;
  /** The written-out equations that were re-rolled into it, one for each pass. */
  readonly members?: readonly Row[];
}

/** A work vector, which each function that reads it fills first. */
export interface Intermediate {
  readonly store: Store;
  /** The Jacobian whose entries it holds, if any. */
  readonly of?: "dFdy" | "dFdyp";
  readonly writes: readonly {
    /** Of an equation that holds the first of these terms. */
    readonly span: Span;
    readonly note: string;
    readonly space: Space;
    readonly items: readonly { readonly offset: Node; readonly value: Node }[];
  }[];
}

export interface Derivatives {
  readonly termsOf: (node: Node) => Term[];
  /** The partial derivative by the time. */
  readonly byTime: (node: Node) => Node;
}
