import { counted, listed } from "../../common/words.js";
import { excerpt, type Span } from "../../grammar/source.js";
import type { Code } from "../diagnostics/catalogue.js";
import type { Graph } from "../ir/graph.js";
import { domainsOf, type Domain, type Node } from "../ir/node.js";
import { folding, substituting } from "../ir/rewrite.js";
import type { Grids } from "./grids.js";

/** The part of `Lowering` that vectors need. */
interface Host {
  readonly g: Graph;
  readonly grids: Grids;
  fail(code: Code, span: Span, message: string, hint: string): Node;
}

/** What a unit vector points along: a domain, or whichever domain an item of a list turns out to stand for. */
type Direction =
  | {
      readonly domain: Domain;
      /** It comes from a gradient along a single domain, which may also be used as a number. */
      readonly isLone: boolean;
    }
  | { readonly item: number; readonly count: number };

/** The coefficient of each unit vector in an expression. The scalar part is under the key `g.one`. */
type Parts = ReadonlyMap<Node, Node>;

/** Stands for the parts of what is neither a number nor a vector. */
const MALFORMED: Parts = new Map();

/**
 * A vector is a sum of multiples of unit vectors, which are placeholders. So arithmetic, `let`, `if` and functions
 * take vectors without knowing of them, and only `div` and `dot` take them apart.
 */
export class SpaceVectors {
  private readonly units = new Map<string, Node>();
  private readonly directions = new Map<Node, Direction>();
  private readonly partsOf = folding<Parts>(
    (node) => {
      const { one } = this.lowering.g;
      if (this.directions.has(node)) return new Map([[node, one]]);
      return this.isVector(node) ? undefined : new Map([[one, node]]);
    },
    (node, args) => (args.includes(MALFORMED) ? MALFORMED : this.combined(node, args)),
  );

  constructor(private readonly lowering: Host) {}

  /** Where a model has one dimension, no gradient needs a direction. */
  gradient(slopes: ReadonlyMap<Domain, Node>): Node {
    const { g, grids } = this.lowering;
    const isLone = slopes.size === 1;
    if (isLone && !grids.exist) return [...slopes.values()][0];
    return g.total(
      [...slopes].map(([domain, slope]) => g.mul(slope, this.unit(`${domain.name} ${isLone}`, { domain, isLone }))),
    );
  }

  list(items: readonly Node[]): Node {
    const { g } = this.lowering;
    const count = items.length;
    return g.total(items.map((value, item) => g.mul(value, this.unit(`${item} of ${count}`, { item, count }))));
  }

  isVector(node: Node): boolean {
    return node.free.some((variable) => this.directions.has(variable));
  }

  /** The expression as a number, if it can serve as one: with `along`, only if it points along no other domain. */
  asNumber(node: Node, along?: Domain): Node | undefined {
    if (node.free.length === 0) return node;
    const { g } = this.lowering;
    const units = node.free.filter((variable) => this.directions.has(variable));
    const isLone = (direction?: Direction): boolean =>
      !!direction && "isLone" in direction && direction.isLone && direction.domain === (along ?? direction.domain);
    if (!units.every((unit) => isLone(this.directions.get(unit)))) return undefined;
    return units.length === 0 ? node : substituting(g, new Map(units.map((unit) => [unit, g.one])))(node);
  }

  /** As `asNumber`, but a vector is a fault. */
  number(node: Node, span: Span): Node {
    return (
      this.asNumber(node) ??
      this.lowering.fail(
        "wrong-kind",
        span,
        `\`${excerpt(span, 40)}\` is a vector, but a number is needed.`,
        "Take one direction, as in `diff(u, x)`, or use `div` or `dot`. Only a `let` can name a vector.",
      )
    );
  }

  /** The component along each domain. `beside` are other domains that a list's items may stand for. */
  components(node: Node, span: Span, beside: readonly Domain[] = []): Map<Domain, Node> | undefined {
    const { g } = this.lowering;
    const parts = this.partsOf(node);
    if (parts === MALFORMED || (parts.get(g.one) ?? g.zero) !== g.zero) {
      const [x, y] = [...this.domainsIn(node), ...beside].map(({ name }) => name);
      this.lowering.fail(
        "wrong-kind",
        span,
        `\`${excerpt(span, 40)}\` is not a vector: each of its terms needs one direction.`,
        `Use \`grad\`, or list the components, as in \`[diff(u, ${x ?? "x"}), diff(u, ${y ?? "y"})]\`.`,
      );
      return undefined;
    }
    const components = new Map<Domain, Node>();
    for (const [unit, value] of parts) {
      const direction = this.directions.get(unit);
      if (!direction) continue;
      const domain =
        "domain" in direction
          ? direction.domain
          : this.listOrder([...new Set([...this.domainsIn(node), ...beside])], direction.count, span)?.[direction.item];
      if (!domain) return undefined;
      components.set(domain, g.add(components.get(domain) ?? g.zero, value));
    }
    return components;
  }

  /** The domains that an expression varies over or points along. */
  domainsIn(node: Node): Domain[] {
    const directions = node.free.flatMap((variable) => this.directions.get(variable) ?? []);
    return [...new Set([...domainsOf(node), ...directions.flatMap((each) => ("domain" in each ? each.domain : []))])];
  }

  /** A list names its components in the order in which the model's fields name their domains. */
  private listOrder(domains: readonly Domain[], count: number, span: Span): readonly Domain[] | undefined {
    const { grids } = this.lowering;
    const all = domains.length < count ? grids.around(domains, count) : grids.inOrder(domains);
    if (all?.length === count) return all;
    const over = listed(domains.map(({ name }) => `\`${name}\``)) || "no domain";
    this.lowering.fail(
      "shape",
      span,
      `This list has ${counted(count, "component")}, but stands for a vector over ${over}.`,
      "Give one component for each domain, in the order in which the fields name them.",
    );
    return undefined;
  }

  private unit(key: string, direction: Direction): Node {
    const unit = this.units.get(key) ?? this.lowering.g.placeholder("direction");
    this.units.set(key, unit);
    this.directions.set(unit, direction);
    return unit;
  }

  private combined(node: Node, args: readonly Parts[]): Parts {
    const { g } = this.lowering;
    const carriers = this.carriersOf(node);
    const others = node.args.map((arg, k) => (carriers.includes(k) ? arg : this.asNumber(arg)));
    if (others.includes(undefined)) return MALFORMED;
    const units = new Set(carriers.length > 0 ? carriers.flatMap((k) => [...args[k].keys()]) : [g.one]);
    const along = (unit: Node): Node[] =>
      (others as Node[]).map((arg, k) => (carriers.includes(k) ? (args[k].get(unit) ?? g.zero) : arg));
    return new Map([...units].map((unit) => [unit, g.rebuild(node, along(unit))]));
  }

  /** The arguments whose direction an operation keeps. The others must be numbers. */
  private carriersOf({ op, args }: Node): number[] {
    switch (op) {
      case "add":
        return [...args.keys()];
      case "mul":
        if (args.every((arg) => this.isVector(arg) && this.asNumber(arg))) return [];
        return this.isVector(args[0]) && this.asNumber(args[1]) ? [0] : [1];
      case "neg":
      case "div":
      case "slope":
      case "at":
      case "integral":
        return [0];
      case "select":
        return [1, 2];
      case "sum":
        return [2];
      default:
        return [];
    }
  }
}
