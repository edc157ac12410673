import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support.js";

/** Every `.mol` file under one of the project's folders. */
export function modelsIn(folder: string) {
  const names = readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => name.endsWith(".mol"))
    .sort()
    .map((name) => {
      const path = join(ROOT, folder, name);
      return { name, path, text: readFileSync(path, "utf8") };
    });
}

export const SHIPPED = modelsIn("models");
