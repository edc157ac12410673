import type { Remeshing } from "../ir/model.js";
import { fewestPoints } from "../ir/mesh-size.js";
import { SIDES } from "../passes/space/mesh.js";
import { postOrder, type Domain } from "../ir/node.js";
import { literal } from "./identifiers.js";
import { placeOf } from "./layout.js";
import { parameters } from "./module.js";
import { joined, type Emitted } from "./pieces.js";
import { line, within } from "./statements.js";
import { EVALUATION, type Writer } from "./writer.js";

/** The model's `domains`, and the functions that remeshing needs. */
export function domainsOf(writer: Writer): Emitted & { readonly list: string } {
  const { system } = writer;
  const remeshes = system.domains.map((domain) => {
    const remeshing = system.remeshings.find((candidate) => candidate.domain === domain);
    return remeshing && remeshFunctions(remeshing, writer);
  });
  const items = system.domains.map((domain, k) =>
    literal(describe(domain)).replace(/ }$/, remeshes[k] ? `, remesh: ${remeshes[k].value} }` : " }"),
  );
  return {
    ...joined([...remeshes, remeshes.some(Boolean) ? endValues(writer) : undefined]),
    list: `[${items.join(", ")}]`,
  };
}

function describe(domain: Domain): object {
  const { name, points, degree, periodic, mesh, span } = domain;
  return {
    name,
    ...placeOf(span),
    points,
    fewestPoints: fewestPoints(domain),
    isListed: (mesh && "list" in mesh) || undefined,
    degree,
    periodic: periodic || undefined,
  };
}

function remeshFunctions({ domain, options, tables }: Remeshing, writer: Writer): Emitted & { readonly value: string } {
  const { g, system, context } = writer;
  const [monitor, volumes] = (["monitor", "volumes"] as const).map((stem) => {
    const table = tables?.[stem];
    const doc = stem === "monitor" ? "What the mesh is to spread evenly." : "The volume of each point's cell.";
    const signature = {
      name: `${stem}${domain.number + 1}`,
      doc,
      parameters: stem === "monitor" ? EVALUATION : parameters("data, out"),
      isExported: false,
    };
    return (
      table &&
      writer.function(
        signature,
        within(g, context.shapes.space(table.indices), [line`out[${table.indices[0]}] = ${table.value};`]),
      )
    );
  });
  const places = system.equations.flatMap(({ entries }) => entries.flatMap(({ column, filter }) => [column, filter]));
  const movesPattern = postOrder(places).some((node) => node.op === "element" && node.store.kind === "offset");
  const properties = [
    ...Object.entries(options).map(([name, value]) => `${name}: ${literal(value)}`),
    ...(monitor ? [`monitor: monitor${domain.number + 1}`] : []),
    `volumes: volumes${domain.number + 1}`,
    "ends: endValues",
    ...(movesPattern ? ["movesPattern: true"] : []),
  ];
  return { ...joined([monitor, volumes]), value: `{ ${properties.join(", ")} }` };
}

function endValues(writer: Writer): Emitted {
  const writes = writer.system.unknowns.flatMap(({ ends }, k) =>
    SIDES.flatMap((side, at) => (ends?.[side] ? [line`out[${2 * k + at}] = ${ends[side]};`] : [])),
  );
  const doc = "The values that boundary conditions give the fields, two places for each unknown.";
  return writer.function({ name: "endValues", doc, parameters: EVALUATION, isExported: false }, writes);
}
