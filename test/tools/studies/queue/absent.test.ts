import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../../folder.js";
import { DECAY, startModelc } from "../sweep/support.js";
import { closedPort } from "./support.js";

test("with no Redis, a sweep ends with a clear error that hides the password", async () => {
  const [path, port] = [folderWith({ "m.mol": DECAY }), await closedPort()];
  const args = ["sweep", "m.mol", "--vary=k=1,2", "-o", "out.csv"];
  const { status, output } = startModelc([...args, `--queue=redis://:secret@127.0.0.1:${port}`], path());
  expect(await status).toBe(2);
  expect(output.stderr).toBe(
    `error: Cannot use Redis at redis://127.0.0.1:${port}: nothing listens there. Check the address, and that it is running.\n`,
  );
  expect(existsSync(path("out.csv"))).toBe(false);
});
