import { derivativeName } from "../../../common/words.js";
import type { Context } from "../../ir/model.js";
import { chainRule, differentiating, kronecker } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { Uses, type Element, type Node, type Store } from "../../ir/node.js";
import type { Rewrite } from "../../ir/rewrite.js";
import type { Parameter } from "./parameters.js";

/** Differentiation by one parameter, through the stores that have been given a tangent. All others count as fixed. */
export class Tangent {
  /** The derivative of an expression at a fixed time. */
  readonly of: Rewrite;
  private readonly g: Graph;
  private readonly stores = new Map<Store, Store>();
  private readonly byTimeAlone: Rewrite;

  constructor(
    readonly parameter: Parameter,
    /**
     * The derivative of the present time, such as that of an event, by the parameter. Zero if no such time can move.
     */
    private readonly shift: Node,
    { g }: Context,
  ) {
    this.g = g;
    this.of = differentiating(
      g,
      (node) => (node.uses & (Uses.param | Uses.unknown | Uses.discrete)) !== 0,
      (node) => (node.op === "element" ? this.ofElement(node) : node.op === "held" ? g.zero : this.ofRoot(node)),
    );
    this.byTimeAlone = differentiating(
      g,
      (node) => (node.uses & Uses.time) !== 0,
      (node) => (node === g.time ? g.one : undefined),
    );
  }

  /** The parameter's own value. */
  get seed(): Element {
    return this.g.element(this.parameter.store, this.g.number(this.parameter.offset)) as Element;
  }

  /** The derivative with the shift in time included. The shift is zero during steps, where ∂/∂t may be infinite. */
  total(node: Node): Node {
    const { g, shift } = this;
    const isStill = g.compare("==", shift, g.zero);
    if (isStill === g.true) return this.of(node);
    return g.add(this.of(node), g.select(isStill, g.zero, g.mul(this.byTimeAlone(node), shift)));
  }

  /** Gives a store a tangent. Do so before differentiating anything that reads it. */
  declare(store: Store, kind = store.kind): Store {
    const tangent = {
      kind,
      name: derivativeName(store.name, this.parameter.name),
      shape: store.shape,
      span: store.span,
    };
    this.stores.set(store, tangent);
    return tangent;
  }

  storeOf(store: Store): Store {
    return this.stores.get(store) as Store;
  }

  private ofElement(element: Element): Node {
    const tangent = this.stores.get(element.store);
    return tangent ? this.g.element(tangent, element.args[0], element.order) : kronecker(this.g, element, this.seed);
  }

  /**
   * A root's slope is infinite at 0, and a norm's is 0/0. If the argument's tangent is 0 there, the result is taken as
   * 0.
   */
  private ofRoot(node: Node): Node | undefined {
    const { g } = this;
    const name = node.op === "call" ? node.name : node.op;
    const isRoot = name === "sqrt" || name === "cbrt" || (name === "pow" && node.args[1].type !== "integer");
    if (!isRoot && name !== "hypot") return undefined;
    const d = node.args.map(this.of);
    if (d.every((arg) => arg === g.zero)) return g.zero;
    const isAtRest = (isRoot ? [node.args[0], d[0]] : [node]).map((part) => g.compare("==", part, g.zero));
    return g.select(g.all(isAtRest), g.zero, chainRule(g, node, d));
  }
}
