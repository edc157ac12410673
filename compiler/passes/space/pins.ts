import type { Context } from "../../ir/model.js";
import { byTime } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { isUnknown, type Domain, type Element, type Node, type Slope, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import type { Surroundings } from "./ends.js";
import type { Line } from "./line.js";
import type { Point } from "./mesh.js";
import { keyOf } from "./scheme.js";
import { holdsSlope, isSlope, spaceOrder, storesIn } from "./terms.js";

/** A point of one domain, and whether derivatives along that are balances of its cell. */
export interface Site {
  readonly point: Point;
  readonly isBalance?: boolean;
}

/** A point of a grid. */
export type Sites = ReadonlyMap<Domain, Site>;

/** The grid point at which a subexpression is needed, and its context. */
interface Need {
  readonly sites: Sites;
  /** The subexpression is part of a cell's flux balance. */
  readonly isInBalance: boolean;
  /** The enclosing derivatives and fluxes. They reveal a corner at which two faces' conditions depend on each other. */
  readonly within: readonly Node[];
}

export function withSite(sites: Sites, domain: Domain, site: Site): Sites {
  return new Map(sites).set(domain, site);
}

/**
 * Evaluates an expression at a point of a grid. Each derivative goes, as it was written, to the scheme of its own
 * domain, which knows the boundary conditions. The scheme fixes ("pins") the operand at points of its mesh, and the
 * pinned parts are then discretised along the other domains in the same way.
 */
export class Pins {
  private readonly g: Graph;
  private readonly rewrites = new Map<string, Rewrite>();

  constructor(
    private readonly lines: readonly Line[],
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    this.g = context.g;
  }

  settle(node: Node, sites: Sites = new Map()): Node {
    return this.rewrite({ sites, isInBalance: [...sites.values()].some(({ isBalance }) => isBalance), within: [] })(
      node,
    );
  }

  /** A field's element at a point where it has one. */
  element({ store: field, order }: Element, sites: Sites): Node {
    const { g, shapes } = this.context;
    const store = this.around.storeOf(field);
    const indices = (field.domains ?? []).map((domain) => this.lineOf(domain).mesh.wrapped(pointOn(domain, sites)));
    // Where the last axis is periodic, select between elements and not between indices, so that each has unit stride.
    const ending = (last: Node): Node =>
      last.op === "select" && indices.length > 1
        ? g.select(last.args[0], ending(last.args[1]), ending(last.args[2]))
        : g.element(store, shapes.offset(store.shape, indices.with(-1, last)), order);
    return ending(indices[indices.length - 1]);
  }

  private rewrite(need: Need): Rewrite {
    const { sites, isInBalance, within } = need;
    const places = [...sites].map(([{ number }, { point, isBalance }]) => `${number} ${keyOf(point)} ${!isBalance}`);
    const key = `${places.sort()} ${isInBalance} ${within.map(({ id }) => id)}`;
    const rewrite = this.rewrites.get(key) ?? rewriting(this.g, { before: (part) => this.part(part, need) });
    this.rewrites.set(key, rewrite);
    return rewrite;
  }

  private part(node: Node, need: Need): Node | undefined {
    const { sites, isInBalance } = need;
    if (node.op === "coordinate") return this.lineOf(node.domain).mesh.position(pointOn(node.domain, sites));
    if (isUnknown(node) && node.store.domains) return this.field(node, sites);
    if (node.op === "slope") return this.slope(node, need);
    if (node.op !== "pin") return isInBalance ? undefined : this.givenFlux(node, need);
    const { clear, lean, isBalance = false } = node.how;
    const pinned = withSite(sites, node.domain, { point: { index: node.args[1], clear, lean }, isBalance });
    return this.rewrite({ ...need, sites: pinned, isInBalance: isInBalance || isBalance })(node.args[0]);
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

  private slope(slope: Slope, { sites, isInBalance, within }: Need): Node {
    const site = sites.get(slope.domain) as Site;
    // A cycle of conditions may return to the derivative's rate and never to the derivative, so depth counts too.
    const isCircular = within.includes(slope) || within.filter((outer) => isSlope(slope.domain, outer)).length > 1;
    const parts = isCircular
      ? this.lineOf(slope.domain).scheme.estimate(slope, site.point)
      : this.expand(slope, site, isInBalance);
    // A derivative's operand is a point value in every direction, not a balance.
    const read: Sites = new Map([...sites].map(([domain, { point }]) => [domain, { point }]));
    return this.rewrite({ sites: read, isInBalance, within: [...within, slope] })(parts);
  }

  /**
   * Diffusion along a face is included in the balance of a cell on that face, which keeps the flux through it exact.
   */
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
  private givenFlux(node: Node, need: Need): Node | undefined {
    for (const [domain, { point }] of need.sites) {
      if (!holdsSlope(domain, node) || need.within.includes(node)) continue;
      const { mesh, ends } = this.lineOf(domain);
      const flux = ends.find(({ side }) => mesh.isEnd(point, side) === this.g.true)?.flux(node);
      if (flux) return this.rewrite({ ...need, within: [...need.within, node] })(flux);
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
