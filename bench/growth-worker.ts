// The process that `growth` starts: it takes a model's path and a number of output times, and prints a Usage.
import type { Usage } from "./growth.js";
import { peakBytes } from "./memory.js";
import { importLibrary, importRuntime } from "./product.js";

const [{ load }, { solve }] = [await importLibrary(), await importRuntime()];
const [path, count] = [process.argv[2], Number(process.argv[3])];

const began = process.cpuUsage();
solve(await load(path), { times: Array.from({ length: count }, (_, k) => (k + 1) / count) });
const { user, system } = process.cpuUsage(began);
const usage: Usage = { seconds: (user + system) / 1e6, peakBytes: peakBytes() };
console.log(JSON.stringify(usage));
