import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { modelc } from "../../support.js";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";
import { POLLING, watching } from "./watching.js";

const MODEL = `table flow from "flow.csv"\nvar y = 0\ny' = flow(t)\ntime 0 .. 1\n`;
const flow = (rate: number) => `t,flow\n0,${rate}\n1,${rate}\n`;

test("watch solves again for each save of a model or its table, and outlives every fault", async () => {
  const path = folderWith({ "m.mol": MODEL, "flow.csv": flow(101) });
  const { output, says } = watching(path(), "watch", "m.mol", "--at=1", "--plot=m.html");
  const gives = (y: number) => expect.poll(() => output.stdout, POLLING).toMatch(new RegExp(`1 +${y}\\n$`));
  await gives(101);
  await says("m solved");
  expect(existsSync(path("m.html"))).toBe(true);

  writeFileSync(path("new.csv"), flow(102));
  renameSync(path("new.csv"), path("flow.csv"));
  await gives(102);
  rmSync(path("flow.csv"));
  await says("no such file");
  writeFileSync(path("flow.csv"), flow(103));
  await gives(103);

  writeFileSync(path("m.mol"), BLOW_UP.replace("y = 1", "y = 2"));
  await says("error[unbounded]: The solve failed at t = 0.5");
  writeFileSync(path("m.mol"), MODEL.replace("0 .. 1", "0 .. 0.5"));
  await says("The output time 1 is not in the interval");
  writeFileSync(path("m.mol"), MODEL.replace("y = 0", "y = 1"));
  await gives(104);
});

test("results go to a file, but never to one that the model has come to read", async () => {
  const path = folderWith({ "m.mol": DECAY });
  const { says } = watching(path(), "watch", "m.mol", "-o", "flow.csv", "--samples=2", "--set=k=0");
  await says("m solved");
  expect(readFileSync(path("flow.csv"), "utf8")).toBe("t,y\n0,1\n1,1\n");
  writeFileSync(path("m.mol"), `param k = 1\n${MODEL}`);
  await says("flow.csv is an input to this command");
  expect(readFileSync(path("flow.csv"), "utf8")).toBe("t,y\n0,1\n1,1\n");
  expect(readdirSync(path())).toEqual(["flow.csv", "m.mol"]);
});

test.each([
  ["--port=70000", "up to 65535"],
  ["--plot=m.png", "Use .html"],
  ["-o=m.xls", "does not say which format"],
])("watch %s is refused at once", (option, words) => {
  const { status, stderr } = modelc(["watch", "m.mol", option], folderWith({ "m.mol": DECAY })());
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});
