import { expect, test } from "vitest";
import { solved } from "../../support.js";

test("a large result becomes lists only when it is read, and then acts as any other", () => {
  const text = "domain x in 0 .. 1 { points = 20001 }\nvar u(x) = x, a = 1\nu' = 0\na' = 0\ntime 0 .. 1";
  const { final, mesh } = solved(text, { times: [] });
  expect(Object.getOwnPropertyDescriptor(final, "u")).not.toHaveProperty("value");
  expect(Object.keys(final)).toEqual(["u", "a"]);
  expect(final.u).toBe(final.u);
  expect(JSON.stringify(final)).toBe(JSON.stringify({ u: mesh.x, a: 1 }));
  expect(mesh.x[10_000]).toBe(0.5);
});
