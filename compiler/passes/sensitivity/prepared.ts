import type { Context, Definition, Model } from "../../ir/model.js";
import type { Domain, Node, Store } from "../../ir/node.js";
import type { Tangent } from "./tangent.js";

/** The tangents of the values that are computed once for each solve, in the order in which they are computed. */
export class PreparedTangents {
  /** For each parameter that follows another: whether the caller has left it unset. These are computed first. */
  readonly flags: Definition[] = [];

  constructor(
    private readonly model: Model,
    private readonly context: Context,
  ) {}

  of(definitions: readonly Definition[], tangent: Tangent): Definition[] {
    return definitions.flatMap((definition) => {
      const { store, indices } = definition;
      const value = this.valueOf(definition, tangent);
      if (store.kind === "discrete") return [{ store: tangent.declare(store), indices, value }];
      return value === this.context.g.zero ? [] : [{ store: tangent.declare(store, "derived"), indices, value }];
    });
  }

  private valueOf(definition: Definition, tangent: Tangent): Node {
    const { g } = this.context;
    const { store, value } = definition;
    if (store === tangent.parameter.store || ["interval", "breaks", "offset"].includes(store.kind)) return g.zero;
    if (store.kind === "mesh") return this.meshMotion(definition, tangent);
    const slope = tangent.of(value);
    if (store.kind !== "param" || slope === g.zero) return slope;
    return g.select(g.compare("==", this.own(this.flagOf(definition), definition), g.one), slope, g.zero);
  }

  private flagOf(definition: Definition): Store {
    const { g } = this.context;
    const { store, indices } = definition;
    const existing = [...this.model.prepared, ...this.flags].find(({ flags }) => flags === store);
    if (existing) return existing.store;
    const flag: Store = { ...store, kind: "derived", name: `${store.name}_unset` };
    const current = this.own(store, definition);
    const value = g.select(g.compare("==", current, current), g.zero, g.one);
    this.flags.push({ store: flag, indices, value, flags: store });
    return flag;
  }

  private own(store: Store, { indices }: Definition): Node {
    return this.context.g.element(store, this.context.shapes.offset(store.shape, indices));
  }

  /** Where the runtime places the points, they stretch evenly between the ends and the breaks. */
  private meshMotion(mesh: Definition, tangent: Tangent): Node {
    const { g } = this.context;
    const domain = this.model.domains.find(({ name }) => name === mesh.store.name) as Domain;
    const moves = this.model.remeshings.some((remeshing) => remeshing.domain === domain);
    if (!moves && domain.breaks.length === 0 && domain.degree === undefined) return tangent.of(mesh.value);
    const x = this.own(mesh.store, mesh);
    const anchors = [domain.from, ...domain.breaks, domain.to];
    const parts = anchors.slice(1).map((high, k) => {
      const low = anchors[k];
      const share = g.div(g.sub(x, low), g.sub(high, low));
      return g.add(g.mul(g.sub(g.one, share), tangent.of(low)), g.mul(share, tangent.of(high)));
    });
    return parts.reduceRight((above, part, k) => g.select(g.compare("<", x, anchors[k + 1]), part, above));
  }
}
