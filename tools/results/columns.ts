import type { Outcome } from "../../runtime/integration.js";
import { intervalOf } from "../../runtime/mesh/breaks.js";
import { indicesAt } from "../../runtime/model/layout.js";
import type { Row } from "../../runtime/output/recorder.js";

/** A scalar or a field among the results: one of those that the model names, or one element of an array of them. */
export interface Series {
  readonly name: string;
  /** Of a field. */
  readonly domain?: number;
  /** Its one value, or its values along the mesh. */
  valuesIn(row: Row): Float64Array;
}

export function rowsOf({ recording }: Outcome): Row[] {
  return recording.times.map((t) => recording.rowAt(t) as Row);
}

/** For each of the model's results, how many series it has, and a way to get each. A mesh that moves is left out. */
export function resultsOf({ instance }: Outcome): { count: number; series: (element: number) => Series }[] {
  return instance.results.runs.flatMap(({ item, extents }, k) => {
    const domain = extents.at(-1)?.domain;
    if (domain !== undefined && instance.model.domains[domain].name === item.name) return [];
    const plain = extents.filter((extent) => extent.domain === undefined);
    const series = (element: number): Series => ({
      name: plain.length === 0 ? item.name : `${item.name}[${indicesAt(plain, element)}]`,
      domain,
      valuesIn({ instance: own, values }) {
        const length = domain === undefined ? 1 : own.points[domain];
        const start = own.results.runs[k].start + element * length;
        return values.subarray(start, start + length);
      },
    });
    return [{ count: plain.reduce((count, { length }) => count * length, 1), series }];
  });
}

export function* allSeries(outcome: Outcome): Iterable<Series> {
  for (const { count, series } of resultsOf(outcome))
    for (let element = 0; element < count; element++) yield series(element);
}

export function moves({ instance }: Outcome, domain: number): boolean {
  return instance.model.domains[domain].remesh !== undefined;
}

/** A domain's points at the time of a row. */
export function meshIn({ instance, values }: Row, domain: number): Float64Array {
  const { name, remesh } = instance.model.domains[domain];
  const run = remesh && instance.results.runs.find(({ item }) => item.name === name);
  return run ? values.subarray(run.start, run.start + run.length) : instance.mesh(domain);
}

/** A field between its points, along the chord. */
export function valueAt(mesh: Float64Array, values: Float64Array, position: number): number {
  const i = intervalOf(mesh, position);
  const share = (position - mesh[i]) / (mesh[i + 1] - mesh[i]);
  return share === 0 ? values[i] : share === 1 ? values[i + 1] : values[i] + share * (values[i + 1] - values[i]);
}
