import { OptionError } from "../../../runtime/core/errors.js";
import type { Instance } from "../../../runtime/system/instance.js";
import { domainsOf, nameOf, product, resultsOf, seriesOf, type Results, type Series } from "../../results/columns.js";
import { framesOf, type Frame } from "../../results/frame.js";
import type { Output } from "./job.js";

/** A number for `t`, each coordinate and each column, or undefined where one has none in this row. */
export type Cells = (number | undefined)[];

/** The columns that hold the results of all these members. */
export function columnsFor(samples: readonly Instance[], withErrors: boolean): Pick<Output, "coordinates" | "columns"> {
  const results = samples.map((instance) => resultsOf(instance, withErrors));
  const names = results.map((own) => Array.from(seriesOf(own), (series) => nameOf(series)));
  return {
    coordinates: domainsOf(results.flat()).map((domain) => samples[0].model.domains[domain].name),
    columns: [...new Set(names.sort((a, b) => b.length - a.length).flat())],
  };
}

/**
 * A row for each time and, if there are fields, each mesh point. So the columns stay the same even if members differ in
 * their meshes. Scalars stand in every row. Each domain is thinned to `mostPoints`.
 */
export function tidyRows(results: Results, output: Output, mostPoints = Infinity): Cells[] {
  const columns = placed(results, output.columns);
  const coordinates = output.coordinates.map((name) =>
    results.instance.model.domains.findIndex((domain) => domain.name === name),
  );
  const homes = columns.map((series) => String(series?.result.domains ?? ""));
  /** The lists of domains that fields live on. Each has rows of its own. */
  const grids = [...new Set(homes)].filter((home) => home !== "");
  const frames = [...framesOf(results)];
  const rows: Cells[] = [];
  for (const frame of output.isBrief ? frames.slice(-1) : frames) {
    if (grids.length === 0) {
      rows.push(scalarRow(frame, coordinates.length, columns));
      continue;
    }
    const values = columns.map((series) => series && frame.values(series));
    for (const grid of grids) {
      const { domains } = (columns[homes.indexOf(grid)] as Series).result;
      for (const { offset, positions } of pointsOf(frame, domains, mostPoints))
        rows.push([
          frame.t,
          ...coordinates.map((domain) => positions[domains.indexOf(domain)]),
          ...values.map((all, k) => (homes[k] === "" ? all?.[0] : homes[k] === grid ? all?.[offset] : undefined)),
        ]);
    }
  }
  return rows;
}

/** The usual case, in which a view of each value would cost as much as the solve. */
function scalarRow(frame: Frame, blanks: number, columns: readonly (Series | undefined)[]): Cells {
  const { runs, end } = frame.layout;
  const values = frame.read(0, end, false);
  const cells: Cells = [frame.t];
  while (cells.length <= blanks) cells.push(undefined);
  for (const series of columns) {
    if (!series || series.result.isError) cells.push(series && frame.values(series)[0]);
    else cells.push(values[runs[series.result.run].start + series.element]);
  }
  return cells;
}

/** The points of a product of domains, the last fastest, each with its offset in a field. */
function pointsOf(frame: Frame, domains: readonly number[], most: number): { offset: number; positions: number[] }[] {
  if (domains.length === 0) return [{ offset: 0, positions: [] }];
  const [first, ...others] = domains;
  const [mesh, inner] = [frame.mesh(first), pointsOf(frame, others, most)];
  const stride = product(others.map((domain) => frame.points[domain]));
  const count = Math.min(mesh.length, most);
  return Array.from({ length: count }, (_, k) => Math.round((k * (mesh.length - 1)) / (count - 1))).flatMap((i) =>
    inner.map(({ offset, positions }) => ({ offset: i * stride + offset, positions: [mesh[i], ...positions] })),
  );
}

/** For each column, this member's series, if it has that one. */
function placed({ instance, estimate }: Results, columns: readonly string[]): (Series | undefined)[] {
  const byName = new Map<string, Series>();
  for (const series of seriesOf(resultsOf(instance, estimate !== undefined))) byName.set(nameOf(series), series);
  const found = columns.map((name) => byName.get(name));
  for (const name of columns) byName.delete(name);
  if (byName.size === 0) return found;
  const [extra] = byName.keys();
  throw new OptionError(
    `It has a result \`${extra}\`, for which the table has no column. Choose results with --print, or use --format json.`,
  );
}
