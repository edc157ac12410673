import { valueOf, type Store } from "../ir/node.js";
import type { Feature } from "./events.js";
import { literal } from "./identifiers.js";
import { joined } from "./pieces.js";
import { commented, line } from "./statements.js";
import { EVALUATION, type Writer } from "./writer.js";

/** `Sensitivities` in the contract, if the model has any. */
export function sensitivityFeatures(writer: Writer): Feature[] {
  const { g, layout, system } = writer;
  if (!system.sensitivities) return [];
  const { parameters, shifts, scales, gauges } = system.sensitivities;
  const jumps = system.switches.filter(({ store }) => gauges.has(store));
  const doc = "The derivative of each jump's gauge by each parameter.";
  const statements = commented(
    jumps.map((item) => ({ ...item, span: item.store.span })),
    (item) =>
      writer.overElements(item, (address) => {
        const first = g.mul(g.number(parameters.length), g.sub(address, layout.firstMode));
        return (gauges.get(item.store) ?? []).map(
          (value, k) => line`out[${g.shift(first, k)}] = ${g.select(item.active, value, g.zero)};`,
        );
      }),
  );
  const code = jumps.length > 0 && writer.function({ name: "gaugeTangents", doc, parameters: EVALUATION }, statements);
  const startOf = (store: Store): number | undefined => valueOf(layout.addressAt(store, [g.zero]));
  const properties = [
    `parameters: ${literal(parameters)}`,
    `shifts: ${startOf(shifts)}`,
    `scales: ${startOf(scales)}`,
    `jumps: ${literal(system.switches.flatMap(({ store }, k) => (gauges.has(store) ? [k] : [])))}`,
    ...(code ? ["gauges: gaugeTangents"] : []),
  ];
  return [{ ...joined([code || undefined]), property: `sensitivities: { ${properties.join(", ")} }` }];
}
