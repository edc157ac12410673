import type { Span } from "../../../grammar/source.js";
import type { Boundary, Context, Side, Unknown } from "../../ir/model.js";
import { bySpace, byTime, linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { postOrder, unknownsIn, Uses, type Domain, type Element, type Node, type Store } from "../../ir/node.js";
import type { Rewrite } from "../../ir/rewrite.js";
import type { Closure } from "./conditions.js";
import { balancingFlux, type EndFlux } from "./end-flux.js";
import { cancelled } from "./factors.js";
import { dimensionsOf } from "./fields.js";
import type { FieldEquation } from "./pairing.js";
import { withoutRates } from "./saturation.js";
import type { EndValues, Scheme } from "./scheme.js";
import { differentiatedIn, expanded, fieldsIn, holdsSlope, slopesIn, spaceOrder } from "./terms.js";
import { hasCentre } from "./boundary-slots.js";

/** What the ends of all domains share. */
export interface Surroundings {
  /** Discretises every `at` and `integral`. */
  readonly resolve: Rewrite;
  /** The array that a field becomes. */
  readonly storeOf: (field: Store) => Store;
  /**
   * For each field whose boundary value was solved for, the unknowns that the solution reads. It guards against cycles.
   */
  readonly solvedFrom: Map<Store, Store[]>;
  /** The unknowns whose time derivative the equations hold. */
  readonly changing: ReadonlySet<Store>;
  readonly fields: ReadonlyMap<Store, Unknown>;
}

/**
 * One end of a domain; on a grid, one face. A condition that gives a value or a gradient explicitly is solved for it
 * here, which keeps an ordinary parabolic problem an ODE. Any other condition stays an equation.
 */
export class End implements EndValues {
  /** An algebraic unknown for each gradient that its condition gives only implicitly. */
  readonly unknowns: Unknown[] = [];
  /** The conditions that stay equations. */
  readonly unsolved: Closure[] = [];
  private readonly g: Graph;
  private readonly values = new Map<Store, { value: Node; span: Span }>();
  private readonly gradients = new Map<Store, Node>();
  private readonly fluxes = new Map<Node, Node>();
  /** For a field whose value is given: the gradient and the flux that balance its half cell. */
  private readonly balanced = new Map<Store, EndFlux | undefined>();
  /** For a field whose gradient is solved for: its condition, as `coefficient * gradient + rest = 0`. */
  private readonly laws = new Map<Store, { coefficient: Node; rest: Node }>();
  private readonly pending = new Set<Store>();

  /** `scheme` is a function because the scheme exists only once the fields are laid out. */
  constructor(
    private readonly domain: Domain,
    readonly side: Side,
    private readonly closures: readonly Closure[],
    private readonly scheme: () => Scheme,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    this.g = context.g;
    // Conditions with fewer gradients come first, so that the others can be solved in terms of them.
    const count = ({ boundary }: Closure): number => differentiatedIn(domain, [boundary.left, boundary.right]).length;
    for (const closure of closures.toSorted((a, b) => count(a) - count(b))) {
      const isSolved = closure.gradientOf ? this.solveGradient(closure, closure.gradientOf) : this.solveValue(closure);
      if (!isSolved) this.unsolved.push(closure);
    }
  }

  givesValueOf(field: Store): boolean {
    return this.values.has(field);
  }

  /** The value that a condition gives a field here, as written, and where. */
  given(field: Store): { readonly value: Node; readonly span: Span } | undefined {
    return this.values.get(field);
  }

  closureOf(equation: FieldEquation): Closure | undefined {
    return this.closures.find((closure) => closure.equation === equation);
  }

  /** At the centre of a cylinder or a sphere there is no area for a flux to pass through. */
  checkCentre(): void {
    const { g, report } = this.context;
    for (const { boundary, equation, gradientOf } of this.closures) {
      const isCurved = slopesIn(this.domain, equation.block.value).some(({ kind }) => kind === "divergence");
      if (!gradientOf || !isCurved || !hasCentre(boundary.domain)) continue;
      const gradient = this.gradient(g.element(gradientOf) as Element) as Node;
      const mayBeNoFlux = [boundary.left, boundary.right].includes(g.zero) && gradient.uses & Uses.unknown;
      if (gradient === g.zero || mayBeNoFlux) continue;
      const message = "No flux can pass at radius 0, so this boundary condition would have no effect.";
      report.error("boundary", boundary.span, message, "Start the domain at a small radius instead.");
    }
  }

  /** Whether a boundary condition replaces this equation at this end. */
  replaces(equation: FieldEquation): boolean {
    return this.closures.some((closure) => closure.equation === equation && !closure.gradientOf);
  }

  value({ store, order }: Element): Node | undefined {
    const given = this.values.get(store);
    return given && this.derivative(this.discretise(given.value), order);
  }

  gradient({ store, order }: Element): Node | undefined {
    // At a corner a gradient may depend on itself through another face. The caller then takes a one-sided difference.
    if (this.pending.has(store)) return undefined;
    this.pending.add(store);
    const given = this.gradients.get(store);
    // The time derivative of a balance would call for second derivatives of the boundary's values.
    const gradient = given ? this.discretise(given) : order === 0 ? this.balance(store)?.gradient : undefined;
    this.pending.delete(store);
    return gradient && this.derivative(gradient, order);
  }

  flux(node: Node): Node | undefined {
    const { g, domain } = this;
    const [given, opposite] = [node, g.neg(node)].map((flux) => this.fluxes.get(flux));
    if (given ?? opposite) return this.discretise(given ?? g.neg(opposite as Node));
    const [field, ...others] =
      spaceOrder(domain, node) === 1 && node.op !== "slope" ? differentiatedIn(domain, [node]) : [];
    if (!field || others.length > 0) return undefined;
    if (this.gradients.has(field)) return this.fluxByLaw(node, field);
    const isFlux = this.closures.some(({ equation }) =>
      slopesIn(this.domain, equation.block.value).some(({ args }) => args[0] === node),
    );
    const balance = isFlux && this.gradient(g.element(field) as Element) ? this.balance(field) : undefined;
    return balance?.operand === node ? balance.flux : undefined;
  }

  /**
   * A flux that is a multiple of the one in the condition. Common factors cancel, so it stays finite where they vanish.
   */
  private fluxByLaw(node: Node, field: Store): Node | undefined {
    const { g, domain } = this;
    const law = this.laws.get(field);
    const parts = linearIn(g, expanded(g, node, domain), g.slope("plain", domain, g.element(field)));
    if (!law || !parts || law.coefficient.op === "number" || holdsSlope(domain, law.rest)) return undefined;
    return this.discretise(g.sub(parts.rest, g.mul(cancelled(g, parts.coefficient, law.coefficient), law.rest)));
  }

  private discretise(node: Node): Node {
    const scheme = this.scheme();
    return scheme.read(this.around.resolve(node), scheme.mesh.end(this.side));
  }

  private derivative(node: Node, order: number): Node {
    return order === 0 ? node : byTime(this.g)(this.derivative(node, order - 1));
  }

  private solveValue({ boundary: { left, right, span }, equation }: Closure): boolean {
    const { g } = this;
    const { solvedFrom } = this.around;
    const residual = g.sub(left, right);
    if (postOrder([residual]).some((part) => part.op === "slope")) return false;
    // On a grid, a condition may eliminate only its own equation's field, or the counts would differ at the edges.
    const isFit = (store: Store): boolean =>
      store === equation.field || (dimensionsOf(store) === 1 && dimensionsOf(equation.field) === 1);
    const candidates = fieldsIn(this.domain, residual).filter(
      ({ store, order }) => order === 0 && !this.values.has(store) && isFit(store),
    );
    for (const field of candidates.toSorted(
      (a, b) => Number(b.store === equation.field) - Number(a.store === equation.field),
    )) {
      const parts = linearIn(g, residual, field);
      if (!parts || parts.coefficient.op !== "number" || parts.coefficient === g.zero) continue;
      const sources = unknownsIn([parts.rest]).map(({ store }) => store);
      const reached = new Set(sources);
      for (const store of reached) for (const source of solvedFrom.get(store) ?? []) reached.add(source);
      if (reached.has(field.store)) continue;
      solvedFrom.set(field.store, [...(solvedFrom.get(field.store) ?? []), ...sources]);
      this.values.set(field.store, { value: g.div(g.neg(parts.rest), parts.coefficient), span });
      return true;
    }
    return false;
  }

  private solveGradient({ boundary }: Closure, field: Store): boolean {
    const { g } = this;
    const { left, right, domain } = boundary;
    const parts = linearIn(g, expanded(g, g.sub(left, right), domain), g.slope("plain", domain, g.element(field)));
    const isOpen = (store: Store): boolean =>
      !this.gradients.has(store) && this.closures.some(({ gradientOf }) => gradientOf === store);
    const isUsable = parts && parts.coefficient !== g.zero;
    if (!isUsable || differentiatedIn(domain, [parts.coefficient, parts.rest]).some(isOpen)) {
      const unknown = this.gradientUnknown(boundary, field);
      this.unknowns.push(unknown);
      this.gradients.set(field, g.element(unknown.store));
      return false;
    }
    this.gradients.set(field, g.div(g.neg(parts.rest), parts.coefficient));
    this.laws.set(field, parts);
    // The flux is also kept as a whole, since it stays finite where its coefficient vanishes and the gradient does not.
    if (!holdsSlope(domain, right)) this.fluxes.set(left, right);
    else if (!holdsSlope(domain, left)) this.fluxes.set(right, left);
    return true;
  }

  /** The unknown for an implicit gradient. The start value's slope is its guess, or its value if its rate occurs. */
  private gradientUnknown({ left, right, domain, side, span }: Boundary, field: Store): Unknown {
    const { g } = this;
    const { value, scale, given } = this.around.fields.get(field) as Unknown;
    const atEnd = (node: Node): Node => g.spatial("at", domain, node, domain[side]);
    const slope = atEnd(bySpace(g, value, domain));
    const rates = fieldsIn(domain, ...slopesIn(domain, left, right)).filter(
      ({ store, order }) => store === field && order > 0,
    );
    const name = `diff(${field.name}, ${domain.name}) at ${domain.name} = ${domain.endTexts[side]}`;
    const face = field.domains?.filter((other) => other !== domain);
    return {
      store: { kind: "unknown", name, shape: [], domains: face?.length ? face : undefined, span },
      indices: [],
      value: g.select(g.compare("<", g.call("abs", slope), g.number(Number.MAX_VALUE)), slope, g.zero),
      scale: g.div(atEnd(scale), g.sub(domain.to, domain.from)),
      given: given && rates.length > 0,
    };
  }

  private balance(field: Store): EndFlux | undefined {
    if (!this.balanced.has(field)) this.balanced.set(field, this.findBalance(field));
    return this.balanced.get(field);
  }

  private findBalance(field: Store): EndFlux | undefined {
    const { changing, resolve, fields } = this.around;
    const value = this.values.get(field)?.value;
    const closure = this.closures.find(({ equation, gradientOf }) => equation.field === field && !gradientOf);
    // The balance contains the boundary value's time derivative, so the equations must already contain that.
    if (!value || !closure || unknownsIn([value]).some(({ store, order }) => order > 0 || !changing.has(store)))
      return undefined;
    const equation = resolve(withoutRates(this.g, closure.equation.block.value, (store) => fields.get(store)?.content));
    return balancingFlux(this.scheme(), equation, this.g.element(field) as Element, this.side);
  }
}
