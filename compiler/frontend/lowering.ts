import type { Span } from "../../grammar/source.js";
import type { Expression, Name } from "../../grammar/syntax.js";
import type { Code } from "../diagnostics/catalogue.js";
import type { Graph } from "../ir/graph.js";
import type { Block, Context, Definition, Limit } from "../ir/model.js";
import { Uses, type Node, type Space } from "../ir/node.js";
import type { Rewrite } from "../ir/rewrite.js";
import type { Grids } from "./grids.js";
import type { Names } from "./names.js";
import type { SpaceVectors } from "./vectors.js";

/** Where an expression stands: its local names, and the loops and static conditions that lead to it. */
export interface Scope {
  readonly locals: ReadonlyMap<string, Node>;
  readonly space: Space;
}

/**
 * Turns syntax into graph nodes, checking names, kinds and indices on the way. After an error it yields `g.invalid`.
 * Calls, indices and operators are lowered in files of their own, which come back here for their operands.
 */
export interface Lowering {
  readonly g: Graph;
  readonly context: Context;
  readonly names: Names;
  readonly grids: Grids;
  readonly vectors: SpaceVectors;
  /** The scope outside all loops and functions. */
  readonly top: Scope;
  readonly byTime: Rewrite;
  /** The values found so far that are computed once for each solve. */
  readonly prepared: Definition[];
  readonly limits: Limit[];
  /** The requirements that each moving position stays inside its domain. */
  readonly requirements: Block[];

  /** A number or a condition. */
  any(expression: Expression, scope: Scope): Node;
  /** A number, or a vector of numbers. */
  number(expression: Expression, scope: Scope): Node;
  /** A number that is not a vector. */
  scalar(expression: Expression, scope: Scope): Node;
  condition(expression: Expression, scope: Scope): Node;
  /** The scope of what is evaluated only if `condition` has the given outcome. */
  assuming(scope: Scope, condition: Node, outcome: boolean): Scope;
  /** Reports an error, and returns `g.invalid`. */
  fail(code: Code, span: Span, message: string, hint: string): Node;
  /** Reports an undeclared name, with the closest of `candidates` as the hint, or else `otherwise`. */
  unknownName(name: Name, candidates: () => Iterable<string>, otherwise: string): Node;
}

export function isInvalid(node: Node): boolean {
  return (node.uses & Uses.invalid) !== 0;
}
