import type { Axis } from "../../../runtime/core/contract.js";
import type { Context, Definition, Model, Remeshing } from "../../ir/model.js";
import type { Domain, Node, Store } from "../../ir/node.js";
import { Chebyshev } from "./chebyshev.js";
import type { Closure } from "./conditions.js";
import { checkConvection } from "./convection.js";
import { FiniteDifferences } from "./differences.js";
import { End, type Surroundings } from "./ends.js";
import { Mesh, SIDES } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import type { Scheme } from "./scheme.js";
import { checkJumps } from "./stray-jumps.js";

/** One domain with its mesh, its two ends, its scheme, and the equations as seen along it. */
export class Line {
  readonly mesh: Mesh;
  readonly ends: readonly End[];
  readonly scheme: Scheme;

  constructor(
    readonly domain: Domain,
    readonly equations: readonly FieldEquation[],
    closures: readonly Closure[],
    model: Model,
    private readonly around: Surroundings,
    private readonly context: Context,
  ) {
    const moves = model.remeshings.some((remeshing) => remeshing.domain === domain);
    this.mesh = new Mesh(domain, moves, context);
    this.ends = SIDES.map((side) => {
      const own = closures.filter(({ boundary }) => boundary.side === side);
      return new End(domain, side, own, () => this.scheme, around, context);
    });
    const [from, to] = this.ends;
    const Method = domain.degree === undefined ? FiniteDifferences : Chebyshev;
    this.scheme = new Method(this.mesh, around.storeOf, { from, to }, context);
    for (const equation of equations) checkConvection(equation, closures, this.mesh, model, context);
    for (const { block, field } of equations) if (!block.note) checkJumps(block, field, this.mesh, model, context);
  }

  /** Warns where a condition on another domain's face jumps between two points of this domain. */
  checkFaces(closures: readonly Closure[], model: Model): void {
    for (const { boundary, equation, gradientOf } of closures) {
      const { domain, left, right, span } = boundary;
      if (domain !== this.domain && gradientOf)
        checkJumps({ value: this.context.g.sub(left, right), span }, equation.field, this.mesh, model, this.context);
    }
  }

  /** The points at which a field has elements. */
  axisOf(field: Store): Axis {
    const [first, last] = this.ends.map((end) => Number(end.givesValueOf(field)));
    return this.domain.periodic ? this.mesh.axis(0, 1) : this.mesh.axis(first, last);
  }

  remeshing(remeshing: Remeshing): Remeshing {
    const { monitor, span } = remeshing;
    const i = this.mesh.index(0, 0);
    const table = (name: string, value: Node): Definition => ({
      store: { kind: "result", name, shape: [i.axis], span },
      indices: [i],
      value,
    });
    const point = this.mesh.pointOf(i);
    const volumes = table("volumes", this.scheme.volume(point, this.domain.geometry));
    const read = monitor && this.scheme.report(this.around.resolve(monitor), point);
    return { ...remeshing, tables: { volumes, monitor: read && table("monitor", read) } };
  }
}
