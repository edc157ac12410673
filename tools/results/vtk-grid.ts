import { endianness } from "node:os";
import { OptionError } from "../../runtime/core/errors.js";
import { indicesAt } from "../../runtime/core/layout.js";
import { escaped } from "../plots/markup.js";
import { VERSIONS } from "../library/versions.js";
import { isField, product, type Result } from "./columns.js";
import { bytesOf, SLICE, slicesOf, type Frame } from "./frame.js";
import type { Chunk, Sheet } from "./writer.js";

const DIMENSIONS = 3;

/** A rectilinear grid, with the results that live on it. */
export interface Grid {
  readonly name: string;
  readonly axes: readonly { readonly name: string; pointsIn(frame: Frame): Float64Array }[];
  readonly arrays: { readonly name: string; readonly result: Result; readonly element: number }[];
}

/** Fields lie on their domains, an array on its last three indices, and all scalars on one point. The widest come first. */
export function gridsOf({ instance, results }: Sheet): Grid[] {
  const grids = new Map<string, Grid>();
  for (const result of results.filter(({ count }) => count > 0)) {
    const { indices, domains } = result;
    if (domains.length > DIMENSIONS)
      throw new OptionError(`\`${result.nameOf()}\` has more domains than the three that VTK takes. Write .npz.`);
    const inner = isField(result) ? [] : indices.slice(-DIMENSIONS);
    const outer = indices.slice(0, indices.length - inner.length);
    const axes: Grid["axes"] = [
      ...domains.map((domain) => ({
        name: instance.model.domains[domain].name,
        pointsIn: (frame: Frame) => frame.mesh(domain),
      })),
      ...inner.map(({ first, length }) => ({
        name: `${first}..${first + length - 1}`,
        pointsIn: () => new Float64Array(length).map((_, k) => first + k),
      })),
    ];
    const name = axes.map((axis) => axis.name).join(", ") || "(scalars)";
    const grid = grids.get(name) ?? { name, axes, arrays: [] };
    grids.set(name, grid);
    for (let element = 0; element < product(outer.map(({ length }) => length)); element++) {
      const part = outer.length === 0 ? "" : `[${[...indicesAt(outer, element), ...inner.map(() => ":")]}]`;
      grid.arrays.push({ name: result.nameOf(part), result, element });
    }
  }
  return [...grids.values()].sort((a, b) => b.axes.length - a.axes.length);
}

/** A `.vtr` file: XML that describes the arrays, and after it their bytes, each run with its length in front. */
export function* rectilinearGrid({ axes, arrays }: Grid, frame: Frame): Iterable<Chunk> {
  const coordinates = Array.from({ length: DIMENSIONS }, (_, k) => axes[k]?.pointsIn(frame) ?? new Float64Array(1));
  const lengths = coordinates.map(({ length }) => length);
  const size = product(lengths);
  const extent = lengths.map((length) => `0 ${length - 1}`).join(" ");
  let offset = 0;
  const declared = (name: string, length: number): string => {
    const line = `        <DataArray type="Float64" Name="${escaped(name)}" format="appended" offset="${offset}"/>\n`;
    offset += 8 * (1 + length);
    return line;
  };
  const constant = (type: string, name: string, value: number): string =>
    `      <DataArray type="${type}" Name="${name}" NumberOfTuples="1" format="ascii">${value}</DataArray>\n`;

  const order = endianness() === "LE" ? "LittleEndian" : "BigEndian";
  yield `<?xml version="1.0"?>\n<VTKFile type="RectilinearGrid" version="1.0" byte_order="${order}" header_type="UInt64">\n`;
  yield `  <RectilinearGrid WholeExtent="${extent}">\n    <FieldData>\n`;
  yield constant("Float64", "TimeValue", frame.t) + constant("Int32", "modelc.format", VERSIONS.vtk);
  yield `    </FieldData>\n    <Piece Extent="${extent}">\n      <PointData Scalars="${escaped(arrays[0].name)}">\n`;
  for (const { name } of arrays) yield declared(name, size);
  yield "      </PointData>\n      <Coordinates>\n";
  for (const [k, length] of lengths.entries()) yield declared(axes[k]?.name ?? `axis ${k + 1}`, length);
  yield `      </Coordinates>\n    </Piece>\n  </RectilinearGrid>\n  <AppendedData encoding="raw">\n_`;
  for (const { result, element } of arrays)
    yield* appended(size, firstAxisFastest(frame.part(result, element * size, size), lengths));
  for (const points of coordinates) yield* appended(points.length, slicesOf(points));
  yield "\n  </AppendedData>\n</VTKFile>\n";
}

function* appended(length: number, slices: Iterable<Float64Array>): Iterable<Uint8Array> {
  yield new Uint8Array(BigUint64Array.of(BigInt(8 * length)).buffer);
  for (const slice of slices) yield bytesOf(slice);
}

/** Each slice is overwritten by the next. */
function* firstAxisFastest(values: Float64Array, [nx, ny, nz]: readonly number[]): Iterable<Float64Array> {
  const slice = new Float64Array(Math.min(SLICE, values.length));
  let used = 0;
  for (let k = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        slice[used++] = values[(i * ny + j) * nz + k];
        if (used < slice.length) continue;
        yield slice;
        used = 0;
      }
    }
  }
  if (used > 0) yield slice.subarray(0, used);
}
