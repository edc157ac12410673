#!/usr/bin/env node
import { execute } from "./program.js";

// An `Outlet` handles its own errors, and a closed stderr must not end the work or change its exit status.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

process.exitCode = await execute(process.argv.slice(2));
