import type { Assignment, Block, Context, Definition, Model, Remeshing, Unknown } from "../model.js";
import type { Domain, Element, Index, Node, Store } from "../symbolic/node.js";
import { Chebyshev } from "./chebyshev.js";
import type { Closure } from "./conditions.js";
import { checkConvection } from "./convection.js";
import { Differences } from "./differences.js";
import { End, type Surroundings } from "./ends.js";
import { equationInside, startInside } from "./jumps.js";
import { Mesh, SIDES } from "./mesh.js";
import { fieldsOn, type FieldEquation } from "./pairing.js";
import type { Scheme } from "./scheme.js";
import { checkJumps } from "./stray-jumps.js";
import { fieldsIn, spaceOrder } from "./terms.js";

/** One domain, with its fields laid out on its mesh. Its methods take expressions whose `at`s are already resolved. */
export class Line {
  readonly mesh: Mesh;
  readonly ends: readonly End[];
  readonly scheme: Scheme;
  private readonly stores = new Map<Store, Store>();

  constructor(
    private readonly domain: Domain,
    private readonly equations: readonly FieldEquation[],
    closures: readonly Closure[],
    model: Model,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    const moves = model.remeshings.some((remeshing) => remeshing.domain === domain);
    this.mesh = new Mesh(domain, moves, context);
    this.ends = SIDES.map((side) => {
      const own = closures.filter(({ boundary }) => boundary.side === side);
      return new End(side, own, () => this.scheme, around, context);
    });
    for (const field of fieldsOn(domain, model))
      this.stores.set(field, { ...field, domain: undefined, shape: [this.mesh.axis(...this.skipped(field))] });
    const [from, to] = this.ends;
    const Method = domain.degree === undefined ? Differences : Chebyshev;
    this.scheme = new Method(this.mesh, (field) => this.stores.get(field) as Store, { from, to }, context);
    for (const equation of equations) checkConvection(equation, closures, this.mesh, model, context);
    for (const { block } of equations) if (!block.note) checkJumps(block, this.mesh, model, context);
  }

  unknown(unknown: Unknown): Unknown {
    const { store: field } = unknown;
    const i = this.mesh.index(...this.skipped(field));
    const given = this.mesh.moves ? this.ends.filter((end) => end.givesValueOf(field)) : [];
    const ends = Object.fromEntries(
      given.map((end) => [end.side, end.value(this.context.g.element(field) as Element)]),
    );
    const equation = this.equations.find((candidate) => candidate.field === field) as FieldEquation;
    return {
      ...unknown,
      store: this.stores.get(field) as Store,
      indices: [i],
      value: startInside(this.scheme, unknown.value, equation, this.mesh.pointOf(i)),
      scale: this.at(unknown.scale, i),
      ends,
    };
  }

  /** A loop over the inner points, and a row for each end where no condition stands in for it. */
  equation(block: Block): Block[] {
    const { mesh, scheme, domain } = this;
    const equation = this.equations.find((candidate) => candidate.block === block) as FieldEquation;
    const value = this.around.resolve(block.value);
    if (equation.isOnIntervals)
      return [this.looped(block, mesh.index(0, 1), (i) => scheme.onInterval(value, mesh.pointOf(i)))];
    const [first, last] = this.ends.map((end): Block[] => {
      if (domain.periodic || end.replaces(equation)) return [];
      const note = [block.note, `at ${domain.name} = ${domain.endTexts[end.side]}`].filter(Boolean).join(", ");
      return [{ ...block, value: this.equationAtEnd(equation, value, end), note }];
    });
    return [...first, this.inside({ ...block, value }), ...last];
  }

  /** Like a start value, it gives way at an end where a condition decides the field. */
  initial(block: Block): Block[] {
    const { scheme, domain } = this;
    const fields = fieldsIn(block.value).map(({ store }) => store);
    const isDecided = (end: End): boolean =>
      fields.every(
        (field) =>
          end.givesValueOf(field) ||
          this.equations.some((equation) => equation.field === field && end.replaces(equation)),
      );
    const open = domain.periodic ? [] : this.ends.filter((end) => !isDecided(end));
    const atEnds = open.map(({ side }) => ({ ...block, value: scheme.balance(scheme.limit(block.value, side), side) }));
    return [this.inside(block), ...atEnds];
  }

  result({ store, indices, value }: Definition): Definition {
    const i = this.mesh.index(0, 0);
    return { store: { ...store, shape: [...store.shape, i.axis] }, indices: [...indices, i], value: this.at(value, i) };
  }

  requirement(block: Block): Block {
    return this.looped(block, this.mesh.index(0, 0), (i) => this.at(block.value, i));
  }

  assignment(assignment: Assignment): Assignment {
    const i = this.mesh.index(...this.skipped(assignment.target.store));
    return {
      ...this.looped(assignment, i, () => this.at(assignment.value, i)),
      target: this.scheme.element(assignment.target, this.mesh.pointOf(i)),
    };
  }

  remeshing(remeshing: Remeshing): Remeshing {
    const { monitor, span } = remeshing;
    const i = this.mesh.index(0, 0);
    const table = (name: string, value: Node): Definition => ({
      store: { kind: "result", name, shape: [i.axis], span },
      indices: [i],
      value,
    });
    const volumes = table("volumes", this.scheme.volume(this.mesh.pointOf(i), this.domain.geometry));
    return {
      ...remeshing,
      tables: { volumes, monitor: monitor && table("monitor", this.at(this.around.resolve(monitor), i)) },
    };
  }

  private inside(block: Block): Block {
    const { mesh, scheme, domain } = this;
    const i = mesh.index(domain.periodic ? 0 : 1, 1);
    return this.looped(block, i, () => equationInside(scheme, block.value, mesh.pointOf(i)));
  }

  /** A balance of the half cell, unless the equation is of first order and its derivatives are known from elsewhere. */
  private equationAtEnd(equation: FieldEquation, value: Node, end: End): Node {
    const { scheme } = this;
    const isKnown = equation.order === 0 || equation.isFollower || (equation.order === 1 && end.closes(equation));
    const regular = scheme.limit(scheme.inward(value, end.side), end.side);
    return isKnown && spaceOrder(value) < 2
      ? scheme.read(regular, this.mesh.end(end.side))
      : scheme.balance(regular, end.side);
  }

  private looped<B extends Block>(block: B, i: Index, value: (i: Index) => Node): B {
    return {
      ...block,
      space: { ...block.space, loops: [...block.space.loops, this.context.shapes.loop(i)] },
      value: value(i),
    };
  }

  private at(node: Node, index: Index): Node {
    return this.scheme.report(node, this.mesh.pointOf(index));
  }

  /** For each end, 1 if the field has no element there, else 0. */
  private skipped(field: Store): [number, number] {
    const [first, last] = this.ends.map((end) => Number(end.givesValueOf(field)));
    return this.domain.periodic ? [0, 1] : [first, last];
  }
}
