import { readdirSync, readFileSync } from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";
import { readNpz, readPvd } from "./readers.js";

const run = (text: string, ...args: string[]) => call("run", folderWith({ "m.mol": text })("m.mol"), ...args);
const json = async (text: string, ...args: string[]) => JSON.parse((await run(text, "--format=json", ...args)).stdout);

/** Runs with `-o`, and gives the file's path. */
async function written(name: string, text: string, ...args: string[]) {
  const path = folderWith({})(name);
  expect(await run(text, "-o", path, ...args)).toMatchObject({ status: 0, stdout: "" });
  return path;
}

/** Every value says where it is. The mesh is 0, 0.25, 1. */
const MIXED = `fn square(s) = s^2
domain x in 0 .. 1 { points = 3, mesh = square }
var Y[k in 1..2](x) = 10 * k + x, c[i in 0..1, j in 1..3] = 10 * i + j
for k in 1..2: Y[k]' = 0
for i in 0..1, j in 1..3: c[i,j]' = 0
output clock = t
time 0 .. 1`;

const GROWING = `domain x in 0 .. 1 { points = 15 }
var u(x) = 0
u' = 0.001 * diff(u, x, 2) + exp(-1000 * (x - 0.5)^2)
at x = 0: u = 0
at x = 1: u = 0
remesh x { points = 15 .. 80 }
time 0 .. 1`;

describe(".npz", () => {
  test("has an array for the times, each mesh and each result, with time first", async () => {
    const { arrays, info } = readNpz(await written("r.npz", MIXED, "--at=0,1"));
    const [Y, c] = [
      [10, 10.25, 11, 20, 20.25, 21],
      [1, 2, 3, 11, 12, 13],
    ];
    expect({ ...arrays }).toEqual({
      t: { shape: [2], values: [0, 1] },
      x: { shape: [3], values: [0, 0.25, 1] },
      Y: { shape: [2, 2, 3], values: [...Y, ...Y] },
      c: { shape: [2, 2, 3], values: [...c, ...c] },
      clock: { shape: [2], values: [0, 1] },
    });
    expect(info).toMatchObject({ format: 1, model: "m", status: "ok", axes: { Y: ["t", [1, 2], "x"] } });
  });

  test("fills up with NaN where a mesh has fewer points", async () => {
    const { u } = (await json(GROWING, "--samples=4")).fields;
    const lengths = u.values.map((row: number[]) => row.length);
    expect(new Set(lengths).size).toBeGreaterThan(1);
    const filled = (rows: number[][]) =>
      rows.flatMap((row) => [...row, ...Array(Math.max(...lengths) - row.length).fill(NaN)]);
    const { arrays } = readNpz(await written("r.npz", GROWING, "--samples=4"));
    expect([arrays.u.values, arrays.x.values]).toEqual([filled(u.values), filled(u.mesh.x)]);
    const [, ...rows] = (await run(GROWING, "--samples=4", "--format=csv")).stdout.trimEnd().split("\n");
    const cells = rows.flatMap((row) => row.split(",").slice(-Math.max(...lengths)));
    expect(cells.map(parseFloat)).toEqual(filled(u.values));
  });

  test("names arrays by the text of --print, but never as a path that leads outside", async () => {
    const prints = ["y/2", "t", "y # /../../a\\b"].map((text) => `--print=${text}`);
    const { arrays } = readNpz(await written("r.npz", DECAY, "--at=0", "--sensitivity=k", ...prints));
    expect(Object.keys(arrays)).toEqual(expect.arrayContaining(["t", "y/2", "d(y/2)/d(k)", "y # /_./_./a_b"]));
    expect(arrays["y/2"].values).toEqual([0.5]);
  });

  test("holds the estimated errors as JSON does", async () => {
    const { arrays, info } = readNpz(await written("r.npz", DECAY, "--samples=3", "--estimate-error"));
    const { values, errorEstimate } = await json(DECAY, "--samples=3", "--estimate-error");
    expect([arrays["error(y)"].values, info.errorEstimate]).toEqual([values["error(y)"], errorEstimate]);
    expect(values["error(y)"][2]).toBeGreaterThan(0);
  });
});

describe("VTK", () => {
  test("has a grid for each mesh, each shape of array and the scalars, with the first axis fastest", async () => {
    const sets = readPvd(await written("a & b.pvd", MIXED, "--at=0,1"));
    expect(sets.map(({ t }) => t)).toEqual([0, 0, 0, 1, 1, 1]);
    expect(sets.slice(3)).toMatchObject([
      { name: "0..1, 1..3", extent: "0 1 0 2 0 0", arrays: { c: [1, 11, 2, 12, 3, 13], "1..3": [1, 2, 3] } },
      { name: "x", extent: "0 2 0 0 0 0", arrays: { "Y[2]": [20, 20.25, 21], x: [0, 0.25, 1] } },
      { name: "(scalars)", extent: "0 0 0 0 0 0", arrays: { clock: [1] } },
    ]);
  });

  test("follows a mesh that moves, and keeps the text of --print as text", async () => {
    const { u } = (await json(GROWING, "--samples=3")).fields;
    const sets = readPvd(await written("r.pvd", GROWING, "--samples=3"));
    expect(sets.map(({ arrays }) => [arrays.x, arrays.u])).toEqual([0, 1, 2].map((k) => [u.mesh.x[k], u.values[k]]));
    const text = 'if y < 2 then 3 else 4 # "&"';
    expect(readPvd(await written("r.pvd", DECAY, "--at=0", "--print", text))[0].arrays[text]).toEqual([3]);
  });

  test("replaces its own earlier files, and no others", async () => {
    const path = folderWith({ "r_vtr/notes.txt": "mine" });
    for (const samples of ["3", "2"]) await run(DECAY, "-o", path("r.pvd"), "--samples", samples);
    expect(readdirSync(path()).sort()).toEqual(["r.pvd", "r_vtr"]);
    expect(readdirSync(path("r_vtr")).sort()).toEqual(["grid1_000000.vtr", "grid1_000001.vtr", "notes.txt"]);
  });

  test("says what to name", async () => {
    const path = folderWith({ r_vtr: "a file" });
    expect((await run(DECAY, "-o", path("r.vtk"))).stderr).toContain(".pvd");
    expect((await run(DECAY, "-o", path("r.pvd"))).stderr).toContain("is in the way");
    expect(readdirSync(path())).toEqual(["r_vtr"]);
  });
});

test("a failed solve leaves a whole file in each format", async () => {
  const path = folderWith({});
  for (const ending of ["npz", "pvd", "csv"])
    expect((await run(BLOW_UP, "--at=0,0.5,1.5", "-o", path(`r.${ending}`))).status).toBe(3);
  const { arrays, info } = readNpz(path("r.npz"));
  expect([arrays.t.values, info.status, info.error.reason]).toEqual([[0, 0.5], "failed", "unbounded"]);
  expect(readPvd(path("r.pvd")).map((set) => set.arrays.y[0])).toEqual(arrays.y.values);
  expect(readFileSync(path("r.csv"), "utf8")).toBe(`t,y\n0,1\n0.5,${arrays.y.values[1]}\n`);
});

test("a solve with no start leaves a whole file with no rows", async () => {
  const path = folderWith({});
  for (const ending of ["npz", "pvd", "csv"]) await run("var y ~ 1\ny^2 = -1\ntime 0 .. 1", "-o", path(`r.${ending}`));
  expect(readNpz(path("r.npz")).arrays.y).toEqual({ shape: [0], values: [] });
  expect([readPvd(path("r.pvd")), readFileSync(path("r.csv"), "utf8")]).toEqual([[], "t,y\n"]);
});

test("a wrong call that shows only as the solve begins leaves the old file, and nothing else", async () => {
  const path = folderWith({ "r.csv": "old" });
  const dae = "var y = 1, z\ny' = z\nz^3 + z = -y\ntime 0 .. 1";
  expect((await run(dae, "--method=rkc", "-o", path("r.csv"))).status).toBe(2);
  expect([readdirSync(path()), readFileSync(path("r.csv"), "utf8")]).toEqual([["r.csv"], "old"]);
});

test("the table of a model with very many results stays short, and ends with its outputs", async () => {
  const names = Array.from({ length: 150 }, (_, k) => `a${k}`);
  const { stdout } = await run(`${names.map((a) => `var ${a} = 1; ${a}' = 0`).join("\n")}\noutput last = 2\ntime 0..1`);
  expect(stdout).toMatch(/a0 [^]* last\n[^]*\(51 more columns/);
});

describe("fields on several domains", () => {
  /** Every value says where it is: the hundreds give x, the tens y and the units z. */
  const GRIDS = `domain x in 1 .. 3 { points = 3 }
domain y in 0 .. 4 { mesh = [0, 1, 2, 4] }
domain z in 0 .. 2 { points = 3 }
domain r in 5 .. 7 { points = 3 }
var u(x, y, z) = 100 * x + 10 * y + z, face(y, z) = 10 * y + z, c(x, r) = 100 * x + r
u' = 0; face' = 0; c' = 0
output clock = t
time 0 .. 1`;
  const [X, Y, Z] = [
    [1, 2, 3],
    [0, 1, 2, 4],
    [0, 1, 2],
  ];
  const U = X.map((x) => Y.map((y) => Z.map((z) => 100 * x + 10 * y + z)));

  test("JSON nests a field by its domains", async () => {
    expect((await json(GRIDS, "--at=0,1")).fields.u).toEqual({ mesh: { x: X, y: Y, z: Z }, values: [U, U] });
  });

  test(".npz has a dimension for each domain", async () => {
    const { arrays, info } = readNpz(await written("r.npz", GRIDS, "--at=1"));
    expect([arrays.u, arrays.y.values]).toEqual([{ shape: [1, 3, 4, 3], values: U.flat(2) }, Y]);
    expect(info.axes.c).toEqual(["t", "x", "r"]);
  });

  test("VTK has a grid for each product of domains, with x fastest", async () => {
    const sets = readPvd(await written("r.pvd", GRIDS, "--at=1"));
    expect(sets.map(({ name }) => name)).toEqual(["x, y, z", "y, z", "x, r", "(scalars)"]);
    const u = Z.flatMap((z) => Y.flatMap((y) => X.map((x) => 100 * x + 10 * y + z)));
    expect(sets[0].arrays).toEqual({ u, x: X, y: Y, z: Z });
  });

  test("CSV has a row for each point of each grid, and repeats what lies on fewer domains", async () => {
    const [header, ...rows] = (await run(GRIDS, "--at=0,1", "--format=csv")).stdout.trimEnd().split("\n");
    expect(header).toBe("t,x,y,z,r,u,face,c,clock");
    const at = (t: number) => [
      ...X.flatMap((x) =>
        Y.flatMap((y) => Z.map((z) => `${t},${x},${y},${z},,${100 * x + 10 * y + z},${10 * y + z},,${t}`)),
      ),
      ...X.flatMap((x) => [5, 6, 7].map((r) => `${t},${x},,,${r},,,${100 * x + r},${t}`)),
    ];
    expect(rows).toEqual([...at(0), ...at(1)]);
  });

  test("the table gives a field's range, and points on its diagonal", async () => {
    const [header, row] = (await run(GRIDS, "--at=1")).stdout.split("\n").map((line) => line.trim().split(/ +/));
    const columns = Object.fromEntries(header.map((name, k) => [name, Number(row[k])]));
    expect(columns).toMatchObject({ "min(u)": 100, "max(u)": 342, "u(2,2,1)": 221 });
  });
});

describe("room", () => {
  const FIELD = "domain x in 0 .. 1\nvar u(x) = 1\nu' = -u\ntime 0 .. 1";

  afterEach(() => void vi.unstubAllEnvs());

  test("results that no disk can hold are refused, with the numbers", async () => {
    const path = folderWith({});
    const { status, stderr } = await run(FIELD, "--points=x=999999", "--samples=1e8", "-o", path("new/r.npz"));
    expect(status).toBe(2);
    expect(stderr).toMatch(
      /100,000,000 times need about 800 TB and 800 TB of scratch .* free\. .* at most [\d,]+ times/,
    );
    expect(readdirSync(path())).toEqual([]);
  });

  test("a solve that the memory cannot hold is refused, with a size that it can", async () => {
    vi.stubEnv("MODELC_MEMORY", "70MB");
    const { status, stderr } = await run(FIELD, "--points=x=1000000", "--method=radau");
    expect(status).toBe(2);
    const [, most] =
      /1,000,000 unknowns needs at least \d+ MB .* 70 MB is available.* at most ([\d,]+) /.exec(stderr) ?? [];
    expect((await run(FIELD, `--points=x=${most.replace(",", "")}`, "--method=radau", "--until=0")).status).toBe(0);
  });

  test("rows count against the memory only where they must stay in it", async () => {
    vi.stubEnv("MODELC_MEMORY", "70 mb");
    const args = ["--points=x=1000", "--samples=2000"];
    expect((await run(FIELD, ...args)).status).toBe(0);
    expect((await run(FIELD, ...args, "--estimate-error")).stderr).toMatch(/fewer --samples/);
  });

  test("a MODELC_MEMORY that cannot be read is a wrong call", async () => {
    vi.stubEnv("MODELC_MEMORY", "plenty");
    expect(await run(FIELD)).toMatchObject({ status: 2, stderr: expect.stringContaining("like 8GB") });
  });
});
