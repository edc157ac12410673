import type { Block, Context, Side, Unknown } from "../model.js";
import { byTime, linearIn } from "../symbolic/derivatives.js";
import { postOrder, Uses, type Element, type Node, type Store } from "../symbolic/node.js";
import { fieldsIn, type Closure } from "./conditions.js";
import type { EndValues } from "./differences.js";

/**
 * One end of a domain. A condition that gives a value or a gradient outright is solved for it here, which keeps an
 * ordinary parabolic problem an ODE. Any other stays an equation.
 */
export class End implements EndValues {
  /** Gradients that their conditions give only implicitly. */
  readonly unknowns: Unknown[] = [];
  private readonly values = new Map<Store, Node>();
  private readonly gradients = new Map<Store, Node>();
  private readonly fluxes = new Map<Node, Node>();
  private readonly unsolved: Closure[] = [];

  /** `discretise` takes an expression to its value at this end. It is not called until the fields are laid out. */
  constructor(
    readonly side: Side,
    private readonly closures: readonly Closure[],
    private readonly discretise: (node: Node) => Node,
    private readonly context: Context,
  ) {
    for (const closure of closures) {
      const isSolved = closure.gradientOf ? this.solveGradient(closure, closure.gradientOf) : this.solveValue(closure);
      if (!isSolved) this.unsolved.push(closure);
    }
  }

  givesValueOf(field: Store): boolean {
    return this.values.has(field);
  }

  /** Whether a condition stands in for this equation here. */
  replaces(equation: Block): boolean {
    return this.closures.some((closure) => closure.equation === equation && !closure.gradientOf);
  }

  equations(): Block[] {
    const { g } = this.context;
    return this.unsolved.map(({ boundary: { left, right, span } }) => ({
      space: g.once,
      value: this.discretise(g.sub(left, right)),
      span,
    }));
  }

  value(field: Element): Node | undefined {
    return this.known(this.values.get(field.store), field.order);
  }

  gradient(field: Element): Node | undefined {
    return this.known(this.gradients.get(field.store), field.order);
  }

  flux(node: Node): Node | undefined {
    const { g } = this.context;
    const opposite = this.known(this.fluxes.get(g.neg(node)), 0);
    return this.known(this.fluxes.get(node), 0) ?? (opposite && g.neg(opposite));
  }

  private known(node: Node | undefined, order: number): Node | undefined {
    if (!node) return undefined;
    return order === 0 ? this.discretise(node) : byTime(this.context.g)(this.known(node, order - 1) as Node);
  }

  private solveValue({ boundary: { left, right } }: Closure): boolean {
    const { g } = this.context;
    const [field, ...others] = fieldsIn(left, right);
    const parts =
      others.length === 0 &&
      field.order === 0 &&
      !this.values.has(field.store) &&
      linearIn(g, g.sub(left, right), field);
    if (
      !parts ||
      parts.coefficient.op !== "number" ||
      parts.coefficient === g.zero ||
      readsElsewhere(parts.rest, Uses.unknown)
    )
      return false;
    this.values.set(field.store, g.div(g.neg(parts.rest), parts.coefficient));
    return true;
  }

  private solveGradient({ boundary: { left, right, domain, span } }: Closure, field: Store): boolean {
    const { g } = this.context;
    const parts = linearIn(g, g.sub(left, right), g.spatial("slope", domain, g.element(field)));
    const holdsNoSlope = (node: Node): boolean => !(node.uses & Uses.slope) && !readsElsewhere(node, Uses.slope);
    if (parts && parts.coefficient !== g.zero && holdsNoSlope(parts.coefficient) && holdsNoSlope(parts.rest)) {
      this.gradients.set(field, g.div(g.neg(parts.rest), parts.coefficient));
      // Taken whole, the flux stays finite where its coefficient vanishes.
      if (holdsNoSlope(right)) this.fluxes.set(left, right);
      else if (holdsNoSlope(left)) this.fluxes.set(right, left);
      return true;
    }
    const name = `diff(${field.name}, ${domain.name}) at ${domain.name} = ${domain.endTexts[this.side]}`;
    const store: Store = { kind: "unknown", name, shape: [], span };
    this.unknowns.push({ store, indices: [], value: g.zero, scale: g.one, given: false });
    this.gradients.set(field, g.element(store));
    return false;
  }
}

/** Whether an `at` or `integral` in the node reads something of this use. Solving for that might go in a circle. */
function readsElsewhere(node: Node, use: number): boolean {
  return postOrder([node]).some(
    (part) => (part.op === "at" || part.op === "integral") && (part.args[0].uses & use) !== 0,
  );
}
