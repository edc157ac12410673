import type { Block, Context } from "../../ir/model.js";
import { domainsOf, ratesIn, type Index, type Node, type Store } from "../../ir/node.js";
import type { Closure } from "./conditions.js";
import type { End, Surroundings } from "./ends.js";
import { indexName, treated } from "./grid.js";
import { equationInside } from "./jumps.js";
import type { Line } from "./line.js";
import type { Point } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import type { Pins, Site } from "./pins.js";
import { withoutRates } from "./saturation.js";
import { holdsSlope, jumpsInSpace, spaceOrder, storesIn } from "./terms.js";

/** A part of one domain: an end, the inner points or all of them, or the intervals. */
interface Stretch extends Site {
  readonly line: Line;
  readonly index?: Index;
  readonly end?: End;
  /** The condition that closes the equation at that end. */
  readonly closure?: Closure;
  /** For the intervals, each identified by its lower point: the point whose row the interval's equation takes. */
  readonly standsFor?: Point;
}

/** One stretch of each domain: the inside of a grid, or a face, an edge or a corner. */
type Region = readonly Stretch[];

/** Lays equations out on their grids, with one block for each region. */
export class Regions {
  constructor(
    private readonly lines: readonly Line[],
    private readonly pins: Pins,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {}

  /** The equation in each region, except where a boundary condition replaces it. */
  equation(block: Block): Block[] {
    const { resolve, fields } = this.around;
    const isMixed = ratesIn([block.value]).some(({ store }) => fields.get(store)?.content);
    const value = resolve(
      withoutRates(this.context.g, block.value, (store) => isMixed && fields.get(store)?.saturates),
    );
    const views = this.lines.flatMap(({ equations }) => equations.filter((equation) => equation.block === block));
    if (views.length === 0) return [{ ...block, value: this.pins.settle(value) }];
    const stretches = (views[0].field.domains ?? []).map((domain, axis) =>
      this.stretchesOf(views.find((view) => view.domain === domain) as FieldEquation, value, indexName(axis)),
    );
    return product(stretches).flatMap((region) => {
      const rivals = region.filter(({ closure }) => closure && !closure.gradientOf);
      if (rivals.some(({ end, closure }) => !end?.unsolved.includes(closure as Closure))) return [];
      const [winner] = rivals.sort((a, b) => precedence(a.closure as Closure, b.closure as Closure));
      return winner ? this.condition(winner, region) : this.placed({ ...block, value }, region);
    });
  }

  /** An `initial` equation, left out on faces where conditions decide its fields. Its `at`s are already resolved. */
  initial(block: Block): Block[] {
    const stretches = domainsOf(block.value).map((domain, axis): Stretch[] => {
      const line = this.lines[domain.number];
      const isDecided = (field: Store, end: End): boolean =>
        end.givesValueOf(field) ||
        line.equations.some((equation) => equation.field === field && end.replaces(equation));
      const fields = storesIn(domain, block.value);
      const open = domain.periodic ? [] : line.ends.filter((end) => !fields.every((field) => isDecided(field, end)));
      const ends = open.map((end) => ({ line, end, point: line.mesh.end(end.side), isBalance: true }));
      return [inside(line, indexName(axis)), ...ends];
    });
    return product(stretches).map((region) => this.placed(block, region));
  }

  private stretchesOf(equation: FieldEquation, value: Node, name: string): Stretch[] {
    const { domain, field, order, isFollower, isOnIntervals } = equation;
    const line = this.lines[domain.number];
    const { mesh, scheme } = line;
    const [first, last] = line.ends.map((end): Stretch => {
      const closure = end.closureOf(equation);
      // A balance of the half cell, unless the equation is of first order and its derivatives are known from elsewhere.
      const isKnown = order === 0 || isFollower || (order === 1 && closure !== undefined);
      return { line, end, closure, point: mesh.end(end.side), isBalance: !isKnown || spaceOrder(domain, value) > 1 };
    });
    if (isOnIntervals) {
      const index = mesh.index(0, 1, name);
      const point = mesh.pointOf(index);
      const intervals = { line, index, point, standsFor: mesh.moved(point, first.closure ? 1 : 0) };
      return [first, intervals, last].filter((stretch) => stretch === intervals || (stretch as Stretch).closure);
    }
    if (domain.periodic) return [inside(line, name)];
    const conditions = this.lines.flatMap(({ ends, equations }) =>
      equations
        .filter((view) => view.field === field)
        .flatMap((view) => ends.flatMap((end) => end.closureOf(view) ?? [])),
    );
    const isPlain = (node: Node): boolean => !holdsSlope(domain, node) && !jumpsInSpace(domain, node);
    const isUniform =
      field.domains?.length !== 1 &&
      [value, ...conditions.flatMap(({ boundary }) => [boundary.left, boundary.right])].every(isPlain) &&
      line.ends.every(({ side }) => scheme.limit(value, side) === value);
    if (!isUniform) return [first, inside(line, name), last];
    const index = mesh.index(0, 0, name);
    return [{ line, index, point: mesh.pointOf(index) }];
  }

  private placed(block: Block, region: Region): Block {
    const regular = region.reduce(
      (node, { line: { scheme }, end }) => (end ? scheme.limit(scheme.inward(node, end.side), end.side) : node),
      block.value,
    );
    const boxed = region.reduce(
      (node, { line, point, standsFor }) => (standsFor ? line.scheme.onInterval(node, point) : node),
      regular,
    );
    const fluxes = region.flatMap(({ closure }) => (closure ? [closure.boundary.left, closure.boundary.right] : []));
    const inner = region.filter(({ index, isBalance }) => index && isBalance).map(({ line }) => line);
    const value = treated(this.pins, boxed, sitesOf(region), inner, ({ scheme, domain }, terms, point, read) => {
      const faceJumps = fluxes.some((flux) => jumpsInSpace(domain, flux));
      return equationInside(scheme, terms, { equation: regular, faceJumps }, point, read);
    });
    return this.over(region, { ...block, value });
  }

  /** A condition as the row of each point in a region. */
  private condition(face: Stretch, region: Region): Block {
    const { g } = this.context;
    const { left, right, span } = (face.closure as Closure).boundary;
    const points = region.map((stretch) => ({
      ...stretch,
      point: stretch.standsFor ?? stretch.point,
      isBalance: stretch !== face && stretch.isBalance && spaceOrder(stretch.line.domain, g.sub(left, right)) > 1,
    }));
    const value = this.pins.settle(this.around.resolve(g.sub(left, right)), sitesOf(points));
    return this.over(
      region.filter((stretch) => stretch !== face),
      { space: g.once, value, span },
    );
  }

  private over(region: Region, block: Block): Block {
    const loops = region.flatMap(({ index }) => (index ? this.context.shapes.loop(index) : []));
    const ends = region.flatMap(({ line: { domain }, end }) =>
      end ? `${domain.name} = ${domain.endTexts[end.side]}` : [],
    );
    const note = [block.note, ends.length > 0 && `at ${ends.join(", ")}`].filter(Boolean).join(", ") || undefined;
    return { ...block, space: { ...block.space, loops: [...block.space.loops, ...loops] }, note };
  }
}

function inside(line: Line, name: string): Stretch {
  const index = line.mesh.index(line.domain.periodic ? 0 : 1, 1, name);
  return { line, index, point: line.mesh.pointOf(index), isBalance: true };
}

function product(choices: readonly (readonly Stretch[])[]): Region[] {
  return choices.reduce<Region[]>(
    (regions, stretches) => regions.flatMap((region) => stretches.map((stretch) => [...region, stretch])),
    [[]],
  );
}

function sitesOf(region: Region): Map<Line["domain"], Site> {
  return new Map(region.map(({ line, point, isBalance }) => [line.domain, { point, isBalance }]));
}

/** Where faces meet, a condition on the value wins over one that may hold a gradient; else the one written first. */
function precedence(a: Closure, b: Closure): number {
  const [p, q] = [a, b].map(({ boundary: { domain, left, right } }) => Number(holdsSlope(domain, left, right)));
  return p - q || a.boundary.span.start - b.boundary.span.start;
}
