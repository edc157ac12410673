import type { Assignment, Block, Context, Definition, Model, Remeshing, Unknown } from "../model.js";
import { domainsOf, type Domain, type Element, type Index, type Node, type Store } from "../symbolic/node.js";
import { Chebyshev } from "./chebyshev.js";
import { closeEquations, pairEquations, type Closure, type FieldEquation } from "./conditions.js";
import { checkConvection } from "./convection.js";
import { Differences } from "./differences.js";
import { End, type Surroundings } from "./ends.js";
import { Mesh, SIDES } from "./mesh.js";
import type { Scheme } from "./scheme.js";
import { limitAtEnd } from "./singular.js";
import { fieldsIn, slopesIn } from "./terms.js";

/** One domain, with its fields laid out on its mesh. Its methods take expressions whose `at`s are already resolved. */
export class Line {
  readonly mesh: Mesh;
  readonly ends: readonly End[];
  readonly scheme: Scheme;
  private readonly stores = new Map<Store, Store>();
  private readonly equations: readonly FieldEquation[];
  private readonly closures: readonly Closure[];

  constructor(
    private readonly domain: Domain,
    model: Model,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    const fields = model.unknowns.map(({ store }) => store).filter((store) => store.domain === domain);
    const paired = pairEquations(
      domain,
      fields,
      model.equations.filter(({ value }) => domainsOf(value).includes(domain)),
      context,
    );
    this.equations = paired ?? [];
    this.closures = paired
      ? closeEquations(
          domain,
          paired,
          model.boundaries.filter((boundary) => boundary.domain === domain),
          context,
        )
      : [];
    this.mesh = new Mesh(
      domain,
      model.remeshings.some((remeshing) => remeshing.domain === domain),
      context,
    );
    this.ends = SIDES.map(
      (side) =>
        new End(
          side,
          this.closures.filter(({ boundary }) => boundary.side === side),
          () => this.scheme,
          around,
          context,
        ),
    );
    for (const field of fields)
      this.stores.set(field, { ...field, domain: undefined, shape: [this.mesh.axis(...this.skipped([field]))] });
    const [from, to] = this.ends;
    this.scheme = new (domain.degree === undefined ? Differences : Chebyshev)(
      this.mesh,
      (field) => this.stores.get(field) as Store,
      { from, to },
      context,
    );
    if (!context.report.failed)
      for (const equation of this.equations) checkConvection(equation, this.closures, this.mesh, model, context);
  }

  /** At the centre of a cylinder or a sphere there is no area for a flux to pass through. */
  checkCentre(): void {
    const { g, report } = this.context;
    if (this.domain.geometry === 0 || this.domain.from !== g.zero) return;
    for (const { boundary, equation, gradientOf } of this.closures) {
      if (
        boundary.side !== "from" ||
        !gradientOf ||
        !slopesIn(equation.block.value).some(({ kind }) => kind === "divergence")
      )
        continue;
      if (
        boundary.left === g.zero ||
        boundary.right === g.zero ||
        this.ends[0].gradient(g.element(gradientOf) as Element) === g.zero
      )
        continue;
      report.error(
        "boundary",
        boundary.span,
        "No flux can pass at radius 0, so this boundary condition would have no effect.",
        "Start the domain at a small radius instead.",
      );
    }
  }

  unknown(unknown: Unknown): Unknown {
    const { store: field } = unknown;
    const i = this.mesh.index(...this.skipped([field]));
    const given = this.mesh.moves ? this.ends.filter((end) => end.givesValueOf(field)) : [];
    const ends = Object.fromEntries(
      given.map((end) => [end.side, end.value(this.context.g.element(field) as Element)]),
    );
    return {
      ...unknown,
      store: this.stores.get(field) as Store,
      indices: [i],
      value: this.at(unknown.value, i),
      scale: this.at(unknown.scale, i),
      ends,
    };
  }

  /** A loop over the inner points, and a row for each end where no condition stands in for it. */
  equation(block: Block): Block[] {
    const { mesh, scheme, domain } = this;
    const { g } = this.context;
    const equation = this.equations.find((candidate) => candidate.block === block) as FieldEquation;
    const value = this.around.resolve(block.value);
    if (equation.isOnIntervals)
      return [this.looped(block, mesh.index(0, 1), (i) => scheme.onInterval(value, mesh.pointOf(i)))];
    const inside = this.looped(block, mesh.index(domain.periodic ? 0 : 1, 1), (i) =>
      scheme.equation(value, mesh.pointOf(i)),
    );
    const [first, last] = this.ends.map((end): Block[] => {
      if (domain.periodic || end.replaces(equation)) return [];
      const point = mesh.end(end.side);
      const regular = limitAtEnd(g, value, domain, domain[end.side], (node) => scheme.read(node, point) === g.zero);
      const note = [block.note, `at ${domain.name} = ${domain.endTexts[end.side]}`].filter(Boolean).join(", ");
      return [
        {
          ...block,
          value: equation.order === 0 ? scheme.read(regular, point) : scheme.balance(regular, end.side),
          note,
        },
      ];
    });
    return [...first, inside, ...last];
  }

  /** Like a start value, it gives way at an end where a condition decides the field. */
  initial(block: Block): Block[] {
    const { mesh, scheme, domain } = this;
    const fields = fieldsIn(block.value).map(({ store }) => store);
    const isDecided = (end: End): boolean =>
      fields.every(
        (field) =>
          end.givesValueOf(field) ||
          this.equations.some((equation) => equation.field === field && end.replaces(equation)),
      );
    const ends = domain.periodic
      ? []
      : this.ends
          .filter((end) => !isDecided(end))
          .map((end) => ({ ...block, value: scheme.balance(block.value, end.side) }));
    return [
      this.looped(block, mesh.index(domain.periodic ? 0 : 1, 1), (i) => scheme.equation(block.value, mesh.pointOf(i))),
      ...ends,
    ];
  }

  result({ store, indices, value }: Definition): Definition {
    const i = this.mesh.index(0, 0);
    return { store: { ...store, shape: [...store.shape, i.axis] }, indices: [...indices, i], value: this.at(value, i) };
  }

  requirement(block: Block): Block {
    return this.looped(block, this.mesh.index(0, 0), (i) => this.at(block.value, i));
  }

  assignment(assignment: Assignment): Assignment {
    const i = this.mesh.index(...this.skipped([assignment.target.store]));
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

  /** For each end, 1 if the fields have no element there, else 0. */
  private skipped(fields: readonly Store[]): [number, number] {
    const [first, last] = this.ends.map((end) => Number(fields.every((field) => end.givesValueOf(field))));
    return this.domain.periodic ? [0, 1] : [first, last];
  }
}
