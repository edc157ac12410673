import { expect, onTestFinished, test, vi } from "vitest";
import { DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

async function messages(isTTY: boolean, millisecondsPerLook: number) {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += millisecondsPerLook));
  const before = process.stderr.isTTY;
  process.stderr.isTTY = isTTY;
  onTestFinished(() => {
    clock.mockRestore();
    process.stderr.isTTY = before;
  });
  return (await call("run", folderWith({ "m.mol": DECAY })("m.mol"), "--format=csv")).stderr;
}

test("a long solve shows its progress on a terminal, and then clears the line", async () => {
  const text = await messages(true, 200);
  expect(text).toMatch(/\r\[#+\.+\] \d+% {2}t = [\d.]+ {2}\d+ steps/);
  expect(text.endsWith("\r\x1b[K")).toBe(true);
});

test("a short solve shows none", async () => expect(await messages(true, 0)).toBe(""));

test("none goes to a pipe", async () => expect(await messages(false, 200)).toBe(""));
