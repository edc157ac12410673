import { mkdirSync, symlinkSync } from "node:fs";
import { createServer, type InlineConfig } from "vite";
import { onTestFinished } from "vitest";
import { ROOT } from "../../support.js";
import { folderWith } from "../folder.js";

/** y(1) = rate * area, where the area under `flow` is 2. */
export const TANK = {
  "app/tank.mol":
    'import "../parts/rate.mol"\ntable flow from "flow.csv"\nvar y = 0\ny\' = rate * flow(t)\ntime 0 .. 1\n',
  "app/flow.csv": "t,q\n0,1\n1,3\n",
  "parts/rate.mol": "# Per second.\nparam rate = 1\n",
};

/** A user's project that has modelc installed. Vite's root is its folder `app`. */
export function projectWith(files: Record<string, string | Uint8Array>) {
  const path = folderWith({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(path("node_modules"), { recursive: true });
  symlinkSync(ROOT, path("node_modules/modelc"), "junction");
  return { path, config: { root: path("app"), configFile: false, logLevel: "silent" } satisfies InlineConfig };
}

/** A development server that ends with the test. */
export async function serve(config: InlineConfig) {
  const server = await createServer(config);
  onTestFinished(() => server.close());
  return server;
}
