import { partName } from "../../common/words.js";
import type { Estimate } from "../../runtime/estimate/estimate.js";
import type { Outcome } from "../../runtime/integration.js";
import { intervalOf } from "../../runtime/mesh/breaks.js";
import { indicesAt } from "../../runtime/model/layout.js";
import type { Row } from "../../runtime/output/recorder.js";

/** What a format shows. */
export interface Results extends Outcome {
  readonly estimate?: Estimate;
}

/** A scalar or a field among the results: one of those that the model names, or one element of an array of them. */
export interface Series {
  /** With a `place` such as "(0.5)", the name of one of a field's columns. */
  nameAt(place?: string): string;
  /** Of a field. */
  readonly domain?: number;
  /** Its one value, or its values along the mesh. */
  valuesIn(row: Row): Float64Array;
}

export function rowsOf({ recording }: Results): Row[] {
  return recording.times.map((t) => recording.rowAt(t) as Row);
}

/** For each of the model's results, how many series it has, and a way to get each. A mesh that moves is left out. */
export function resultsOf({ instance, estimate }: Results): { count: number; series: (element: number) => Series }[] {
  return instance.results.runs.flatMap(({ item, extents }, k) => {
    const domain = extents.at(-1)?.domain;
    if (domain !== undefined && instance.model.domains[domain].name === item.name) return [];
    const plain = extents.filter((extent) => extent.domain === undefined);
    const series = (element: number): Series => ({
      nameAt: (place = "") => partName(item.name, (plain.length === 0 ? "" : `[${indicesAt(plain, element)}]`) + place),
      domain,
      valuesIn({ instance: own, values }) {
        const length = domain === undefined ? 1 : own.points[domain];
        const start = own.results.runs[k].start + element * length;
        return values.subarray(start, start + length);
      },
    });
    const errors = (element: number): Series => {
      const { nameAt, valuesIn } = series(element);
      return {
        nameAt: (place) => `error(${nameAt(place)})`,
        domain,
        valuesIn: (row) => valuesIn({ ...row, values: estimate?.errors.get(row) as Float64Array }),
      };
    };
    const count = plain.reduce((product, { length }) => product * length, 1);
    return [{ count, series }, ...(estimate ? [{ count, series: errors }] : [])];
  });
}

export function* allSeries(outcome: Results): Iterable<Series> {
  for (const { count, series } of resultsOf(outcome))
    for (let element = 0; element < count; element++) yield series(element);
}

export function moves({ instance }: Results, domain: number): boolean {
  return instance.model.domains[domain].remesh !== undefined;
}

/** A field between its points, along the chord. */
export function valueAt(mesh: Float64Array, values: Float64Array, position: number): number {
  const i = intervalOf(mesh, position);
  const share = (position - mesh[i]) / (mesh[i + 1] - mesh[i]);
  return share === 0 ? values[i] : share === 1 ? values[i + 1] : values[i] + share * (values[i + 1] - values[i]);
}

/** A position as the place in a column's name, with every digit but the noise of rounding. */
export function exactPlace(position: number): string {
  return `(${Number(position.toPrecision(15))})`;
}
