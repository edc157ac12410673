import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join, parse } from "node:path";
import { OptionError } from "../../runtime/core/errors.js";
import { temporaryFor, writing } from "../files/atomic.js";
import { escaped } from "../plots/markup.js";
import { VERSIONS } from "../library/versions.js";
import type { Results } from "./columns.js";
import type { Frame } from "./frame.js";
import { writeWhole } from "./outlet.js";
import { gridsOf, rectilinearGrid, type Grid } from "./vtk-grid.js";
import type { Location, Sheet, Writer } from "./writer.js";

const OURS = /^grid\d+_\d+\.vtr$/;

/** A time series for ParaView: a `.pvd` index, and in a folder beside it a `.vtr` file for each grid and time. */
export class VtkWriter implements Writer {
  private readonly grids: readonly Grid[];
  private readonly folder: string;
  readonly staging: string;
  private count = 0;
  private hasBegun = false;

  constructor(
    private readonly sheet: Sheet,
    { file }: Location,
  ) {
    if (file === undefined || parse(file).ext.toLowerCase() !== ".pvd")
      throw new OptionError("VTK is written as a .pvd file with a folder beside it. Name one, as in -o results.pvd.");
    this.grids = gridsOf(sheet);
    const { dir, name } = parse(file);
    this.folder = join(dir, `${name}_vtr`);
    this.staging = temporaryFor(this.folder);
    this.checkFolder();
  }

  *add(frame: Frame): Iterable<string> {
    yield* this.opening();
    for (const [part, grid] of this.grids.entries()) {
      const name = `grid${part + 1}_${String(this.count).padStart(6, "0")}.vtr`;
      writeWhole(rectilinearGrid(grid, frame), join(this.staging, name));
      const path = escaped(`${basename(this.folder)}/${name}`);
      yield `    <DataSet timestep="${frame.t}" part="${part}" name="${escaped(grid.name)}" file="${path}"/>\n`;
    }
    this.count++;
  }

  *end({ status }: Results): Iterable<string> {
    yield* this.opening();
    const model = escaped(this.sheet.instance.model.name);
    yield `  </Collection>\n  <modelc format="${VERSIONS.vtk}" model="${model}" status="${status}"/>\n</VTKFile>\n`;
  }

  commit(): void {
    writing(this.folder, () => {
      mkdirSync(this.staging, { recursive: true });
      const earlier = existsSync(this.folder) ? readdirSync(this.folder) : [];
      for (const name of earlier) if (OURS.test(name)) rmSync(join(this.folder, name));
      // File by file, so that whatever was put in the folder during the solve survives.
      mkdirSync(this.folder, { recursive: true });
      for (const name of readdirSync(this.staging)) renameSync(join(this.staging, name), join(this.folder, name));
    });
  }

  close(): void {
    rmSync(this.staging, { recursive: true, force: true });
  }

  private *opening(): Iterable<string> {
    if (!this.hasBegun) yield `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n  <Collection>\n`;
    this.hasBegun = true;
  }

  private checkFolder(): void {
    const existing = writing(this.folder, () => lstatSync(this.folder, { throwIfNoEntry: false }));
    if (existing && !existing.isDirectory())
      throw new OptionError(`${this.folder} is in the way of the results' folder. Move it, or choose another name.`);
  }
}
