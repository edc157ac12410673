import { expect, test } from "vitest";
import { json, readNpz, readPvd, run, written } from "./readers.js";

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
