import { partName } from "../../common/words.js";
import type { Estimate } from "../../runtime/analysis/estimate/estimate.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";
import { intervalOf } from "../../runtime/system/mesh/breaks.js";
import type { Instance } from "../../runtime/system/instance.js";
import { indicesAt, type Extent } from "../../runtime/core/layout.js";

/** How a solve ended, with the estimate of its error if there is one. */
export interface Results extends Outcome {
  readonly estimate?: Estimate;
}

/** One of the things that a model reports, or its estimated error: a scalar, a field, or an array of either. */
export interface Result {
  /** Its place among the model's results. */
  readonly run: number;
  readonly isError: boolean;
  /** The ranges of an array's indices, and the number of elements that they make. */
  readonly indices: readonly Extent[];
  readonly count: number;
  /** Those of a field; the last runs fastest. */
  readonly domains: readonly number[];
  /** The name of the whole, or with a `part` such as "[2](0.5)", of that. */
  nameOf(part?: string): string;
}

/** A scalar or a field: a result, or one element of an array of them. */
export interface Series {
  readonly result: Result;
  readonly element: number;
}

/** What a format shows. A mesh that moves is left out. */
export function resultsOf({ results, model }: Instance, withErrors = false): Result[] {
  return results.runs.flatMap(({ item, extents }, run) => {
    const domains = extents.flatMap(({ domain }) => domain ?? []);
    if (domains.some((domain) => model.domains[domain].name === item.name)) return [];
    const indices = extents.filter(({ domain }) => domain === undefined);
    const count = product(indices.map(({ length }) => length));
    const nameOf = (part = ""): string => partName(item.name, part);
    const result: Result = { run, isError: false, indices, count, domains, nameOf };
    const error: Result = { ...result, isError: true, nameOf: (part) => `error(${nameOf(part)})` };
    return withErrors ? [result, error] : [result];
  });
}

export function* seriesOf(results: readonly Result[]): Iterable<Series> {
  for (const result of results) for (let element = 0; element < result.count; element++) yield { result, element };
}

/** With a `place` such as "(0.5)", the name of one of a field's columns. */
export function nameOf({ result, element }: Series, place = ""): string {
  return result.nameOf((result.indices.length === 0 ? "" : `[${indicesAt(result.indices, element)}]`) + place);
}

export function isField({ domains }: Result): boolean {
  return domains.length > 0;
}

/** The number of values that each element of a result has. */
export function sizeOf({ domains }: Pick<Result, "domains">, points: readonly number[]): number {
  return domains.reduce((size, domain) => size * points[domain], 1);
}

export function product(numbers: readonly number[]): number {
  return numbers.reduce((a, b) => a * b, 1);
}

export function moves({ model }: Instance, domain: number): boolean {
  return model.domains[domain].remesh !== undefined;
}

/** The domains that any of the results lives on. */
export function domainsOf(results: readonly Result[]): number[] {
  return [...new Set(results.flatMap(({ domains }) => domains))].sort((a, b) => a - b);
}

/** A field between its points, along the chord. */
export function valueAt(mesh: Float64Array, values: Float64Array, position: number): number {
  const i = intervalOf(mesh, position);
  const share = (position - mesh[i]) / (mesh[i + 1] - mesh[i]);
  return share === 0 ? values[i] : share === 1 ? values[i + 1] : values[i] + share * (values[i + 1] - values[i]);
}

/** A position with every digit but the noise of rounding. */
export function exactly(position: number): string {
  return String(Number(position.toPrecision(15)));
}
