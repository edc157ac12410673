import type { Context } from "../model.js";
import { byTime } from "../symbolic/derivatives.js";
import type { Graph } from "../symbolic/graph.js";
import { isUnknown, type Domain, type Element, type Node, type Slope, type Store } from "../symbolic/node.js";
import { rewriting, type Rewrite } from "../symbolic/rewrite.js";
import type { Surroundings } from "./ends.js";
import type { Line } from "./line.js";
import type { Point } from "./mesh.js";
import { keyOf } from "./scheme.js";
import { holdsSlope, spaceOrder, storesIn } from "./terms.js";

/** A point of one domain, and whether derivatives along that are balances of its cell. */
export interface Site {
  readonly point: Point;
  readonly isBalance?: boolean;
}

/** A point of a grid. */
export type Sites = ReadonlyMap<Domain, Site>;

export function withSite(sites: Sites, domain: Domain, site: Site): Sites {
  return new Map(sites).set(domain, site);
}

/**
 * Puts an expression at a point of a grid. Each derivative goes, as it was written, to the scheme of its own domain,
 * which knows the conditions on it. That pins the parts to points of its mesh, and they are settled in their turn.
 */
export class Pins {
  private readonly g: Graph;
  private readonly rewrites = new Map<string, Rewrite>();
  /** What is being worked out from boundary conditions. At a corner, those of two faces may each call for the other. */
  private readonly pending = new Set<Node>();

  constructor(
    private readonly lines: readonly Line[],
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    this.g = context.g;
  }

  /** `isInBalance`: the expression is a part of some cell's balance, even if no site says so. */
  settle(node: Node, sites: Sites = new Map(), isInBalance = false): Node {
    const inBalance = isInBalance || [...sites.values()].some(({ isBalance }) => isBalance);
    const places = [...sites].map(([{ number }, { point, isBalance }]) => `${number} ${keyOf(point)} ${!isBalance}`);
    const key = `${places.sort()} ${inBalance}`;
    const rewrite =
      this.rewrites.get(key) ?? rewriting(this.g, { before: (part) => this.part(part, sites, inBalance) });
    this.rewrites.set(key, rewrite);
    return rewrite(node);
  }

  /** A field's element at a point where it has one. */
  element({ store: field, order }: Element, sites: Sites): Node {
    const { g, shapes } = this.context;
    const store = this.around.storeOf(field);
    const indices = (field.domains ?? []).map((domain) => this.lineOf(domain).mesh.wrapped(pointOn(domain, sites)));
    // Where the last axis wraps round, the choice is between elements, so that each runs along it by steps of one.
    const ending = (last: Node): Node =>
      last.op === "select" && indices.length > 1
        ? g.select(last.args[0], ending(last.args[1]), ending(last.args[2]))
        : g.element(store, shapes.offset(store.shape, indices.with(-1, last)), order);
    return ending(indices[indices.length - 1]);
  }

  private part(node: Node, sites: Sites, inBalance: boolean): Node | undefined {
    if (node.op === "coordinate") return this.lineOf(node.domain).mesh.position(pointOn(node.domain, sites));
    if (isUnknown(node) && node.store.domains) return this.field(node, sites);
    if (node.op === "slope") return this.slope(node, sites, inBalance);
    if (node.op !== "pin") return inBalance ? undefined : this.givenFlux(node, sites);
    const { clear, lean, isBalance } = node.how;
    const site = { point: { index: node.args[1], clear, lean }, isBalance };
    return this.settle(node.args[0], withSite(sites, node.domain, site), inBalance);
  }

  /** Where two faces both give the value, the condition that is written first wins. */
  private field(field: Element, sites: Sites): Node {
    const { g } = this;
    const plain: Sites = new Map(
      [...sites].map(([domain, { point }]) => [domain, { point: { ...point, lean: undefined } }]),
    );
    const cases = this.givenValues(field.store, plain).sort((a, b) => a.start - b.start);
    const sure = cases.findIndex(({ isThere }) => isThere === g.true);
    const rate = (node: Node, order: number): Node => (order === 0 ? node : byTime(g)(rate(node, order - 1)));
    return (sure < 0 ? cases : cases.slice(0, sure + 1)).reduceRight(
      (rest, { isThere, value }) => g.select(isThere, rate(value(), field.order), rest),
      this.element(field, plain),
    );
  }

  private givenValues(field: Store, sites: Sites): { isThere: Node; start: number; value: () => Node }[] {
    return (field.domains ?? []).flatMap((domain) => {
      const { mesh, ends } = this.lineOf(domain);
      return ends.flatMap((end) => {
        const [given, isThere] = [end.given(field), mesh.isEnd(pointOn(domain, sites), end.side)];
        if (!given || isThere === this.g.false) return [];
        const onFace = withSite(sites, domain, { point: mesh.end(end.side) });
        return { isThere, start: given.span.start, value: () => this.settle(this.around.resolve(given.value), onFace) };
      });
    });
  }

  private slope(slope: Slope, sites: Sites, inBalance: boolean): Node {
    // What a derivative holds is read, in all directions.
    const inner: Sites = new Map([...sites].map(([domain, { point }]) => [domain, { point }]));
    const site = sites.get(slope.domain) as Site;
    if (this.pending.has(slope))
      return this.settle(this.lineOf(slope.domain).scheme.estimate(slope, site.point), inner, inBalance);
    this.pending.add(slope);
    const settled = this.settle(this.expand(slope, site, inBalance), inner, inBalance);
    this.pending.delete(slope);
    return settled;
  }

  /** Diffusion along a face counts toward the balance of a cell on it, which keeps what passes through the face exact. */
  private expand(slope: Slope, { point, isBalance }: Site, inBalance: boolean): Node {
    const { domain } = slope;
    const { mesh, scheme, ends } = this.lineOf(domain);
    if (!isBalance && !(inBalance && spaceOrder(domain, slope) === 2)) return scheme.read(slope, point);
    const isOpen = (side: string): boolean =>
      !ends.some((end) => end.side === side && storesIn(domain, slope).some((field) => end.givesValueOf(field)));
    return scheme.orAtEnds(
      point,
      (side) => (isBalance || isOpen(side) ? scheme.balance(slope, side) : scheme.read(slope, mesh.end(side))),
      () => scheme.equation(slope, { ...mesh.inner(point), lean: point.lean }),
    );
  }

  /** A flux that a condition gives as a whole. */
  private givenFlux(node: Node, sites: Sites): Node | undefined {
    for (const [domain, { point }] of sites) {
      if (!holdsSlope(domain, node) || this.pending.has(node)) continue;
      const { mesh, ends } = this.lineOf(domain);
      const flux = ends.find(({ side }) => mesh.isEnd(point, side) === this.g.true)?.flux(node);
      if (!flux) continue;
      this.pending.add(node);
      const settled = this.settle(flux, sites);
      this.pending.delete(node);
      return settled;
    }
    return undefined;
  }

  private lineOf({ number }: Domain): Line {
    return this.lines[number];
  }
}

function pointOn(domain: Domain, sites: Sites): Point {
  return (sites.get(domain) as Site).point;
}
