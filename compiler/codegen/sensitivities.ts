import { valueOf, type Store } from "../ir/node.js";
import { write } from "./actions.js";
import { overModes } from "./events.js";
import type { Feature } from "./module.js";
import { EVALUATION, OUT } from "./parameters.js";
import { UNORDERED, type Writer } from "./writer.js";

/** `Sensitivities` in the contract, if the model has any. */
export function sensitivityFeatures(writer: Writer): Feature[] {
  const { g, layout, system } = writer;
  if (!system.sensitivities) return [];
  const { parameters, shifts, scales, gauges: tangents } = system.sensitivities;
  const jumps = system.switches.filter(({ store }) => tangents.has(store));
  const doc = "The derivative of each jump's event function by each parameter.";
  const eventTangents =
    jumps.length === 0
      ? undefined
      : writer.function(
          { name: "eventTangents", doc, parameters: EVALUATION },
          () =>
            overModes(writer, jumps, ({ store, active }, at) =>
              (tangents.get(store) ?? []).map((value, k) =>
                write(OUT, g.shift(g.mul(g.number(parameters.length), at), k), g.select(active, value, g.zero)),
              ),
            ),
          UNORDERED,
        );
  const startOf = (store: Store): number | undefined => valueOf(layout.addressAt(store, [g.zero]));
  const sensitivities = {
    parameters,
    shifts: startOf(shifts),
    scales: startOf(scales),
    jumps: system.switches.flatMap(({ store }, k) => (tangents.has(store) ? [k] : [])),
    gauges: eventTangents,
  };
  return [{ procedures: [eventTangents], members: { sensitivities } }];
}
