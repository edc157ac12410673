import { expect, test, vi } from "vitest";
import { Arena } from "../../../runtime/backend/arena.js";
import { Heap } from "../../../runtime/backend/heap.js";
import { addressOf, vector } from "../../../runtime/core/vectors.js";
import { solve } from "../../../runtime/index.js";
import { compiled, expectNear } from "../../support.js";
import { seeded } from "./support.js";

test("arenas that come and go get zeros, never overlap, and reuse what is freed", () => {
  const heap: Heap = new Heap((address, bytes) => new Uint8Array(heap.buffer, address, bytes).fill(0));
  const random = seeded(5);
  const live: { arena: Arena; vectors: Float64Array[]; mark: number }[] = [];
  for (let mark = 1; mark <= 600; mark++) {
    if (live.length === 8) {
      const [{ arena, vectors, mark: own }] = live.splice(Math.floor(8 * random()), 1);
      expect(vectors.every((x) => x.every((value) => value === own))).toBe(true);
      arena.free();
    }
    const arena = new Arena(heap);
    const vectors = arena.owning(() => [0, 1, 2, 3].map(() => vector(Math.floor(10 ** (4 * random())))));
    expect(vectors.every((x) => addressOf(x) === x.byteOffset && x.byteOffset % 16 === 0 && !x.some(Boolean))).toBe(
      true,
    );
    live.push({ arena, vectors: vectors.map((x) => x.fill(mark)), mark });
  }
  expect(heap.buffer.byteLength).toBeLessThanOrEqual(2 ** 22);
});

const rod = compiled(`domain x in 0 .. 1\nvar u(x) = sin(pi * x)\nu' = diff(u, x, 2)
  at x = 0: u = 0\nat x = 1: u = 0\noutput middle = u(0.5)\ntime 0 .. 1e-4`);

test.each(["radau", "bdf", "rkc", "rosenbrock"] as const)("%s is right wherever the memory runs out", (method) => {
  const { take } = Heap.prototype;
  for (let blocks = 0; blocks < 45; blocks += 2) {
    let left = blocks;
    vi.spyOn(Heap.prototype, "take").mockImplementation(function (this: Heap, bytes) {
      return left-- > 0 ? take.call(this, bytes) : undefined;
    });
    const { final } = solve(rod, { method, rtol: 1e-8, points: { x: 1001 }, threads: 1 });
    expectNear(final.middle, Math.exp(-1e-4 * Math.PI ** 2), 1e-7);
  }
});

test("a module that the engine refuses runs in TypeScript", () => {
  const model = compiled("var y = 1\ny' = -y\ntime 0 .. 1");
  const functions = model.wasm.functions.map((own) => ({ ...own, module: { binary: "AAAA", bytes: 0, tables: [] } }));
  const { final, stats } = solve({ ...model, wasm: { functions } });
  expect(stats.backend).toBe("typescript");
  expectNear(final.y, Math.exp(-1), 1e-5);
});
