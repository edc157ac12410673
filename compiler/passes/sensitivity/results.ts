import { derivativeName } from "../../../common/words.js";
import type { Context, Definition, Model } from "../../ir/model.js";
import { bySpace } from "../../ir/derivatives.js";
import type { Node, Store } from "../../ir/node.js";
import { substituting } from "../../ir/rewrite.js";
import { dependenceOn, outlineOf } from "./dependence.js";
import type { Parameter } from "./parameters.js";
import type { Tangent } from "./tangent.js";

/** A prefix that no name in a model can have. */
const GRADIENT = "∂/∂x ";

/**
 * A field's sensitivity is reported at fixed positions, but its tangent follows the mesh points. Where a parameter
 * moves those, the two differ by the field's gradient times their motion. So the gradient is added as a temporary
 * result.
 */
export function withGradients(model: Model, parameters: readonly Parameter[], { g }: Context): Model {
  if (model.domains.length === 0 || parameters.length === 0) return model;
  const depends = dependenceOn(parameters, model);
  const gradients = model.results.flatMap(({ store, indices, value }) =>
    (store.domains ?? [])
      .filter((domain) => depends(outlineOf(domain)))
      .map((domain): Definition => ({
        store: { ...store, name: gradientName(store, domain.number) },
        indices,
        value: bySpace(g, value, domain),
      })),
  );
  return { ...model, results: [...model.results, ...gradients] };
}

/** The model's results, then their derivatives by each parameter. A mesh that is among them gets none. */
export function resultsWith(tangents: readonly Tangent[], model: Model, context: Context): Definition[] {
  const results = model.results.filter(({ store }) => !store.name.startsWith(GRADIENT));
  const isMesh = ({ store }: Definition): boolean => model.domains.some(({ name }) => name === store.name);
  const by = (result: Definition, tangent: Tangent): Definition => ({
    store: { ...result.store, name: derivativeName(result.store.name, tangent.parameter.name), description: undefined },
    indices: result.indices,
    value: context.g.sub(tangent.total(result.value), carried(result, tangent, model, context)),
  });
  const own = results.filter((result) => !isMesh(result));
  return [...results, ...tangents.flatMap((tangent) => own.map((result) => by(result, tangent)))];
}

/** The part of a result's tangent that is only the motion of its mesh point. */
function carried({ store, indices }: Definition, tangent: Tangent, model: Model, { g, shapes }: Context): Node {
  const parts = indices.map((index) => {
    const { domain } = index.axis;
    const gradient = model.results.find((result) => result.store.name === gradientName(store, domain));
    if (!gradient) return g.zero;
    const mesh = model.prepared.find((item) => item.store.kind === "mesh" && item.store.shape[0].domain === domain);
    const points = (mesh as Definition).store;
    const motion = tangent.of(g.element(points, shapes.offset(points.shape, [index])));
    const here = substituting(g, new Map(gradient.indices.map((own, k) => [own, indices[k]])));
    return g.select(g.compare("==", motion, g.zero), g.zero, g.mul(here(gradient.value), motion));
  });
  return g.total(parts);
}

function gradientName({ name }: Store, domain: number | undefined): string {
  return `${GRADIENT}${domain} ${name}`;
}
