import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type InlineConfig } from "vite";
import { expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import modelc from "../../../tools/vite/index.js";
import { DECAY } from "../folder.js";
import { projectWith, serve, TANK } from "./project.js";

const NO_SOCKETS = { middlewareMode: true, ws: false } as const;

async function bundled(config: InlineConfig, entry: string) {
  await build({ ...config, build: { lib: { entry, formats: ["es"], fileName: "out" } } });
  return import(pathToFileURL(join(config.root ?? "", "dist/out.js")).href);
}

test("a server follows a model's imports and tables, through faults and missing files", async () => {
  const { path, config } = projectWith(TANK);
  const server = await serve({ ...config, plugins: [modelc({ types: false })], server: NO_SOCKETS });
  const answer = () =>
    server.ssrLoadModule("/tank.mol").then(
      (module) => Number(solve(module.default).final.y).toFixed(3),
      (error) => error.message,
    );
  // Saving again covers the moment in which the watcher is still starting.
  const after = (save: () => void) => expect.poll(() => answer().finally(save), { timeout: 50_000, interval: 200 });
  expect(await answer()).toBe("2.000");
  await after(() => writeFileSync(path("parts/rate.mol"), "param rate = 2")).toBe("4.000");
  await after(() => writeFileSync(path("app/flow.csv"), "t,q\n0,3\n1,3\n")).toBe("6.000");
  await after(() => writeFileSync(path("parts/rate.mol"), 'import "new.mol"')).toMatch(
    /rate.mol:1:8: error\[unreadable]/,
  );
  await after(() => writeFileSync(path("parts/new.mol"), "param rate = 3")).toBe("9.000");
  await after(() => rmSync(path("app/flow.csv"), { force: true })).toMatch(/tank.mol:2:17: error\[unreadable]/);
  expect(existsSync(path("app/tank.d.mol.ts"))).toBe(false);
});

test("a build takes any encoding, leaves ?raw alone, and spares a declaration file that it did not write", async () => {
  const { path, config } = projectWith({
    "app/main.js": 'export { default as model } from "./wide.mol"; export { default as text } from "./plain.mol?raw";',
    "app/wide.mol": Buffer.from(`\ufeff# \`\${é} */\n${DECAY}`, "utf16le"),
    "app/wide.d.mol.ts": "// mine",
    "app/plain.mol": DECAY,
  });
  const { model, text } = await bundled({ ...config, plugins: [modelc()] }, "main.js");
  expect(solve(model).final.y).toBeCloseTo(Math.exp(-1), 5);
  expect(text).toBe(DECAY);
  expect(readFileSync(path("app/wide.d.mol.ts"), "utf8")).toBe("// mine");
});

test("a build fails with all of a model's errors", async () => {
  const { config } = projectWith({ "app/bad.mol": DECAY.replace("-k * y", "-kk * yy") });
  await expect(bundled({ ...config, plugins: [modelc()] }, "bad.mol")).rejects.toThrow(
    /bad.mol:3:7: [^]*bad.mol:3:12: /,
  );
});

test("a misspelt option is refused", () => {
  expect(() => modelc({ type: false } as never)).toThrow("Did you mean `types`?");
});
