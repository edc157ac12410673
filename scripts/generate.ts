// `npm run generate` rewrites all generated files; `npm run generate -- band` only those whose path holds that word.
import { writeFile } from "node:fs/promises";
import { generatedFiles } from "./generated-files.js";

for (const [path, text] of await generatedFiles(process.argv[2])) await writeFile(path, text);
