import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support.js";

/** Every `.mol` file under models/. */
export const SHIPPED = readdirSync(join(ROOT, "models"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".mol"))
  .sort()
  .map((name) => {
    const path = join(ROOT, "models", name);
    return { name, path, text: readFileSync(path, "utf8") };
  });
