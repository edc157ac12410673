import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { expect } from "vitest";

const doubles = (bytes: Uint8Array) => Array.from(new Float64Array(Uint8Array.from(bytes).buffer));

/** By PKWARE's APPNOTE and numpy.lib.format, for archives under 4 GB. */
export function readNpz(path: string) {
  const zip = readFileSync(path);
  const arrays: Record<string, { shape: number[]; values: number[] }> = Object.create(null);
  let info;
  for (let at = zip.readUInt32LE(zip.length - 6); zip.readUInt32LE(at) === 0x02014b50;) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    const key = zip.toString("utf8", at + 46, at + 46 + name).replace(/\.npy$/, "");
    const local = zip.readUInt32LE(at + 42);
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const npy = zip.subarray(start, start + zip.readUInt32LE(at + 24));
    expect(crc32(npy)).toBe(zip.readUInt32LE(at + 16));
    const end = 10 + npy.readUInt16LE(8);
    const header = npy.toString("latin1", 0, end);
    expect([header.slice(0, 6), end % 64, header.at(-1)]).toEqual(["\x93NUMPY", 0, "\n"]);
    const shape = (/'shape': \((.*)\)/.exec(header)?.[1].match(/\d+/g) ?? []).map(Number);
    if (key === "modelc.info") info = JSON.parse(npy.toString("utf8", end));
    else arrays[key] = { shape, values: doubles(npy.subarray(end)) };
    at += 46 + name + extra + comment;
  }
  for (const { shape, values } of Object.values(arrays)) expect(values.length).toBe(shape.reduce((a, b) => a * b));
  return { arrays, info };
}

const plain = (text: string) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

/** Each data set that a .pvd file lists, with its arrays and coordinates by name. */
export function readPvd(path: string) {
  const text = readFileSync(path, "utf8");
  expect(text).toMatch(/<\/Collection>[^]*<\/VTKFile>\n$/);
  return [...text.matchAll(/timestep="(.*?)" part="(\d+)" name="(.*?)" file="(.*?)"/g)].map(([, t, , name, file]) => {
    const bytes = readFileSync(join(dirname(path), plain(file)));
    const base = bytes.indexOf('"raw">\n_') + 8;
    const head = bytes.toString("utf8", 0, base);
    const arrays = [...head.matchAll(/Name="([^"]*)" format="appended" offset="(\d+)"/g)].map(([, key, offset]) => {
      const at = base + Number(offset);
      return [plain(key), doubles(bytes.subarray(at + 8, at + 8 + Number(bytes.readBigUInt64LE(at))))] as const;
    });
    const extent = /WholeExtent="(.*?)"/.exec(head)?.[1];
    return { t: Number(t), name: plain(name), extent, arrays: Object.fromEntries(arrays) };
  });
}
