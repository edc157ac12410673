import { endianness } from "node:os";
import { Readable } from "node:stream";
import { VERSIONS } from "../library/versions.js";
import { domainsOf, moves, product, seriesOf, type Result, type Results } from "./columns.js";
import { bytesOf, SLICE, slicesOf, type Frame } from "./frame.js";
import { FrameStore } from "./store.js";
import { endingOf, type Location, type Sheet, type Writer } from "./writer.js";

/** No result can have a name with a dot between letters. */
const INFO = "modelc.info";
const DOUBLES = endianness() === "LE" ? "<f8" : ">f8";

interface Member {
  readonly name: string;
  /** What each dimension runs over: "t", a domain's name, or the first and last index. */
  readonly axes: readonly (string | readonly [number, number])[];
  readonly shape: readonly number[];
  slices(): Iterable<Float64Array>;
}

/** A NumPy archive: a ZIP file, not compressed, with one array for the times, each mesh and each result. */
export class NpzWriter implements Writer {
  private readonly store: FrameStore;

  constructor(
    private readonly sheet: Sheet,
    { scratch }: Location,
  ) {
    this.store = new FrameStore(sheet, scratch);
  }

  add(frame: Frame): Iterable<Uint8Array> {
    this.store.add(frame);
    return [];
  }

  async *end(outcome: Results): AsyncIterable<Uint8Array> {
    const { ZipFile } = (await import("yazl")).default;
    const zip = new ZipFile();
    const output = zip.outputStream as Readable;
    const fail = (error: Error): unknown => output.destroy(error);
    zip.on("error", fail);
    const members = this.members();
    for (const [key, { shape, slices }] of members) {
      const header = npyHeader(DOUBLES, shape);
      const size = header.length + 8 * product(shape);
      zip.addReadStreamLazy(`${key}.npy`, { compress: false, size }, (give) =>
        give(null, Readable.from(gathered(header, slices()), { objectMode: false }).on("error", fail)),
      );
    }
    const axes = Object.fromEntries([...members].map(([key, member]) => [key, member.axes]));
    const { instance, status } = outcome;
    const about = { format: VERSIONS.npz, model: instance.model.name, status, axes, ...endingOf(outcome) };
    const info = Buffer.from(JSON.stringify(about));
    zip.addBuffer(Buffer.concat([npyHeader(`|S${info.length}`, []), info]), `${INFO}.npy`, { compress: false });
    zip.end();
    yield* output;
  }

  close(): void {
    this.store.close();
  }

  private members(): Map<string, Member> {
    const { store, sheet } = this;
    const times: Member = { name: "t", axes: ["t"], shape: [store.count], slices: () => store.times() };
    const meshes = domainsOf(sheet.results).map((domain) => this.mesh(domain));
    const members = new Map<string, Member>();
    for (const member of [times, ...meshes, ...sheet.results.map((result) => this.result(result))]) {
      let key = keyOf(member.name);
      while (members.has(key) && members.get(key)?.name !== member.name) key += "_";
      if (!members.has(key)) members.set(key, member);
    }
    return members;
  }

  private mesh(domain: number): Member {
    const { store } = this;
    const { instance } = this.sheet;
    const { name } = instance.model.domains[domain];
    const width = store.mostPoints[domain];
    if (!moves(instance, domain))
      return { name, axes: [name], shape: [width], slices: () => slicesOf(instance.mesh(domain)) };
    return {
      name,
      axes: ["t", name],
      shape: [store.count, width],
      *slices() {
        for (const frame of store) yield* padded(frame.mesh(domain), width);
      },
    };
  }

  private result(result: Result): Member {
    const { store } = this;
    const { indices, domains } = result;
    const lengths = domains.map((domain) => store.mostPoints[domain]);
    return {
      name: result.nameOf(),
      axes: [
        "t",
        ...indices.map(({ first, length }) => [first, first + length - 1] as const),
        ...domains.map((domain) => this.sheet.instance.model.domains[domain].name),
      ],
      shape: [store.count, ...indices.map(({ length }) => length), ...lengths],
      *slices() {
        for (const frame of store) {
          if (domains.every((domain, k) => frame.points[domain] === lengths[k])) yield* frame.slices(result);
          else for (const series of seriesOf([result])) yield* padded(frame.values(series), lengths[0]);
        }
      },
    };
  }
}

/** A name made safe as a path, since `--print` may hold anything and an archive may be unpacked. */
function keyOf(name: string): string {
  return name.replace(/[\\:\p{Cc}]|^\/|\/$|\.(?=\.)|\.(?=npy$)/gu, "_").slice(0, 1000);
}

/** Where a mesh has fewer points than it has at its largest, NaN fills the row. */
function* padded(values: Float64Array, width: number): Iterable<Float64Array> {
  yield* slicesOf(values);
  yield* slicesOf(new Float64Array(width - values.length).fill(NaN));
}

/** Joins small chunks, on which a stream is slow. */
function* gathered(header: Uint8Array, slices: Iterable<Float64Array>): Iterable<Uint8Array> {
  yield header;
  let [chunk, used] = [new Float64Array(SLICE), 0];
  for (const slice of slices) {
    if (used + slice.length > SLICE) {
      yield bytesOf(chunk.subarray(0, used));
      [chunk, used] = [new Float64Array(SLICE), 0];
    }
    chunk.set(slice, used);
    used += slice.length;
  }
  if (used > 0) yield bytesOf(chunk.subarray(0, used));
}

/** Version 1.0 of the format in numpy.lib.format: a mark, a length, and a Python dict, padded to a multiple of 64 bytes. */
function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((n) => `${n}, `).join("")})}`;
  const header = Buffer.alloc(64 * Math.ceil((text.length + 11) / 64), " ");
  header.write("\x93NUMPY\x01\x00", "latin1");
  header.writeUInt16LE(header.length - 10, 8);
  header.write(text, 10, "latin1");
  header.write("\n", header.length - 1);
  return header;
}
