import type { Axis } from "../../../runtime/core/contract.js";
import type { Assignment, Block, Context, Definition, Unknown } from "../../ir/model.js";
import { domainsOf, type Domain, type Element, type Index, type Node } from "../../ir/node.js";
import type { Closure } from "./conditions.js";
import type { Surroundings } from "./ends.js";
import { densityFor, startInside } from "./jumps.js";
import type { Line } from "./line.js";
import type { Point } from "./mesh.js";
import { withSite, type Pins, type Sites } from "./pins.js";
import type { Reading } from "./scheme.js";

/** Discretises an expression at a point along one domain. `read` discretises its parts along the remaining domains. */
export type Treatment = (line: Line, node: Node, point: Point, read: Reading) => Node;

/** A loop along each of some domains, the last innermost, and the point that they reach. */
interface Sweep {
  readonly indices: readonly Index[];
  readonly sites: Sites;
}

const REPORT: Treatment = ({ scheme }, node, point, read) => scheme.report(node, point, read);

export function indexName(axis: number): string {
  return "ijklm"[axis] ?? "n";
}

/** An expression at a point of a grid, with `treatment` applied along each of `lines` in turn. */
export function treated(pins: Pins, node: Node, sites: Sites, lines: readonly Line[], treatment: Treatment): Node {
  const [line, ...others] = lines;
  if (!line) return pins.settle(node, sites);
  const site = sites.get(line.domain);
  const read: Reading = (part, point) =>
    treated(pins, part, withSite(sites, line.domain, { ...site, point }), others, treatment);
  // The treatment's own weights may still vary along other domains.
  return pins.settle(treatment(line, node, site?.point as Point, read), sites);
}

/**
 * Discretises what has one formula over a whole grid. Its methods take expressions whose `at`s are already resolved.
 */
export class Grid {
  constructor(
    private readonly lines: readonly Line[],
    private readonly pins: Pins,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {}

  unknown(unknown: Unknown): Unknown {
    const { g } = this.context;
    const { store: field, value, scale } = unknown;
    const { domains } = field;
    if (!domains) return { ...unknown, value: this.pins.settle(value), scale: this.pins.settle(scale) };
    const store = this.around.storeOf(field);
    const { indices, sites } = this.sweep(store.shape);
    const start: Treatment = (line, node, point, read) => {
      const equation = line.equations.find((candidate) => candidate.field === field);
      return equation ? startInside(line.scheme, node, equation, point, read) : REPORT(line, node, point, read);
    };
    const { mesh, ends, equations } = this.lines[domains[0].number];
    const own = equations.find((equation) => equation.field === field);
    const density = own ? densityFor(g, value, own) : g.one;
    const given = mesh.moves ? ends.filter((end) => end.givesValueOf(field)) : [];
    return {
      ...unknown,
      store,
      indices,
      value: g.div(this.at(g.mul(density, value), sites, start), this.at(density, sites, start)),
      scale: this.at(scale, sites),
      ends: Object.fromEntries(given.map((end) => [end.side, end.value(g.element(field) as Element)])),
    };
  }

  result(result: Definition): Definition {
    const { store, value } = result;
    if (!store.domains) return result;
    const axes = store.domains.map((domain) => this.axisOf(domain));
    const { indices, sites } = this.sweep(axes);
    return {
      store: { ...store, domains: undefined, shape: [...store.shape, ...axes] },
      indices: [...result.indices, ...indices],
      value: this.at(value, sites),
    };
  }

  requirement(block: Block): Block {
    const { indices, sites } = this.sweep(domainsOf(block.value).map((domain) => this.axisOf(domain)));
    return indices.length === 0 ? block : this.looped(block, indices, this.at(block.value, sites));
  }

  assignment(assignment: Assignment): Assignment {
    const { target, value } = assignment;
    if (!target.store.domains) return assignment;
    const { indices, sites } = this.sweep(this.around.storeOf(target.store).shape);
    return {
      ...this.looped(assignment, indices, this.at(value, sites)),
      target: this.pins.element(target, sites) as Element,
    };
  }

  /** A condition that gives a gradient only implicitly, at each point of its face. */
  gradientRow({ boundary: { domain, side, left, right, span }, equation }: Closure): Block {
    const { g } = this.context;
    const face = (equation.field.domains ?? []).filter((other) => other !== domain);
    const { indices, sites } = this.sweep(face.map((other) => this.axisOf(other, other.periodic)));
    const point = this.lines[domain.number].mesh.end(side);
    const value = this.pins.settle(this.around.resolve(g.sub(left, right)), withSite(sites, domain, { point }));
    return this.looped({ space: g.once, value, span }, indices, value);
  }

  private axisOf({ number }: Domain, skipsLast = false): Axis {
    return this.lines[number].mesh.axis(0, Number(skipsLast));
  }

  private sweep(axes: readonly Axis[]): Sweep {
    const indices = axes.map((axis, k) => this.context.g.index(indexName(k), axis));
    const sites = indices.map((index) => {
      const { domain, mesh } = this.lines[index.axis.domain as number];
      return [domain, { point: mesh.pointOf(index) }] as const;
    });
    return { indices, sites: new Map(sites) };
  }

  private at(node: Node, sites: Sites, treatment = REPORT): Node {
    const lines = [...sites.keys()].map(({ number }) => this.lines[number]);
    return treated(this.pins, node, sites, lines, treatment);
  }

  private looped<B extends Block>(block: B, indices: readonly Index[], value: Node): B {
    const loops = [...block.space.loops, ...indices.map((index) => this.context.shapes.loop(index))];
    return { ...block, space: { ...block.space, loops }, value };
  }
}
