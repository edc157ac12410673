import { enclosing } from "../ir/intervals.js";
import { domainsOf, Uses, type Interval, type Node, type Store } from "../ir/node.js";
import { within, write } from "./actions.js";
import { placeOf, shapeOf } from "./layout.js";
import { described, type Feature } from "./module.js";
import { EVALUATION, OUT } from "./parameters.js";
import type { Writer } from "./writer.js";

/** The model's `resolution`, by which the runtime judges its meshes. */
export function resolutionFeature(writer: Writer): Feature {
  const { g, system, context } = writer;
  if (!system.resolution) return { procedures: [], members: {} };
  const { fields, profiles } = system.resolution;
  const values = writer.function(
    { name: "fieldValues", doc: "The fields at all their points.", parameters: EVALUATION },
    () => {
      let end = g.zero;
      return fields.flatMap(({ store, indices, value }) => {
        const at = g.add(end, context.shapes.offset(store.shape, indices));
        end = g.add(end, context.shapes.length(store.shape));
        return within(g, context.shapes.space(indices), [write(OUT, at, value)]);
      });
    },
  );
  const bounded = profiles.map(({ field, role, value, span }, k) => {
    const domains = domainsOf(value);
    const doc = "Bounds on a function of position, over the box from the corner `state` to the corner `rates`.";
    const bounds = writer.function({ name: `profileBounds${k + 1}`, doc, parameters: EVALUATION }, () => {
      const corner: Store = { kind: "unknown", name: "corner", shape: [{ from: 0, to: domains.length - 1 }], span };
      const leaves = domains.map((domain, axis): [Node, Interval] => [
        g.coordinate(domain),
        [g.element(corner, g.number(axis)), g.element(corner, g.number(axis), 1)],
      ]);
      const enclose = enclosing(g, new Map(leaves), (node) => domainsOf(node).length > 0);
      return enclose(value).map((end, place) => write(OUT, g.number(place), end));
    });
    const timed = (value.uses & (Uses.time | Uses.discrete)) !== 0 || undefined;
    return { field, role, ...placeOf(span), domains: domains.map(({ number }) => number), timed, bounds };
  });
  const list = fields.map(({ store, along, upwinded }) => ({
    name: store.name,
    shape: shapeOf(store.shape),
    ...placeOf(store.span),
    along,
    upwinded,
  }));
  return {
    procedures: [values, ...bounded.map(({ bounds }) => bounds)],
    members: { resolution: { fields: described(list), values, profiles: bounded } },
  };
}
