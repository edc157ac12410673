import type { Procedure } from "../ir/code/form.js";
import type { Definition, Remeshing } from "../ir/model.js";
import { postOrder } from "../ir/node.js";
import { fewestPoints } from "../ir/mesh-size.js";
import { SIDES } from "../passes/space/mesh.js";
import { within, write } from "./actions.js";
import { placeOf } from "./layout.js";
import type { Signature } from "./lower/split.js";
import type { Description, Feature } from "./module.js";
import { DATA, EVALUATION, OUT } from "./parameters.js";
import { resolutionFeature } from "./resolution.js";
import type { Writer } from "./writer.js";

/** The model's `domains`, and the functions that remeshing and the judging of meshes need. */
export function domainFeature(writer: Writer): Feature {
  const { system } = writer;
  const ends = system.remeshings.length > 0 ? endValues(writer) : undefined;
  const resolution = resolutionFeature(writer);
  const procedures = [ends, ...resolution.procedures];
  const domains = system.domains.map((domain): Description => {
    const { name, points, degree, geometry, periodic, mesh, span } = domain;
    const remeshing = system.remeshings.find((candidate) => candidate.domain === domain);
    const functions = remeshing && remeshFunctions(remeshing, writer);
    procedures.push(functions?.monitor, functions?.volumes);
    return {
      name,
      ...placeOf(span),
      points,
      fewestPoints: fewestPoints(domain),
      isListed: (mesh && "list" in mesh) || undefined,
      degree,
      geometry: geometry || undefined,
      periodic: periodic || undefined,
      remesh: remeshing && {
        ...remeshing.options,
        ...functions,
        ends,
        movesPattern: movesPattern(writer) || undefined,
      },
    };
  });
  return { procedures, members: { domains, ...resolution.members } };
}

function remeshFunctions({ domain, tables }: Remeshing, writer: Writer): { monitor?: Procedure; volumes?: Procedure } {
  const { g, context } = writer;
  const tabulate = (table: Definition | undefined, { name, ...rest }: Signature): Procedure | undefined =>
    table &&
    writer.function({ name: `${name}${domain.number + 1}`, ...rest }, () =>
      within(g, context.shapes.space(table.indices), [write(OUT, table.indices[0], table.value)]),
    );
  return {
    monitor: tabulate(tables?.monitor, {
      name: "monitor",
      doc: "What the mesh is to spread evenly.",
      parameters: EVALUATION,
    }),
    volumes: tabulate(tables?.volumes, {
      name: "volumes",
      doc: "The volume of each point's cell.",
      parameters: [DATA, OUT],
    }),
  };
}

function movesPattern({ system }: Writer): boolean {
  const places = system.equations.flatMap(({ entries }) => entries.flatMap(({ column, filter }) => [column, filter]));
  return postOrder(places).some((node) => node.op === "element" && node.store.kind === "offset");
}

function endValues(writer: Writer): Procedure {
  const { g, system } = writer;
  const doc = "The values that boundary conditions give the fields, two places for each unknown.";
  return writer.function({ name: "endValues", doc, parameters: EVALUATION }, () =>
    system.unknowns.flatMap(({ ends }, k) =>
      SIDES.flatMap((side, at) => (ends?.[side] ? [write(OUT, g.number(2 * k + at), ends[side])] : [])),
    ),
  );
}
