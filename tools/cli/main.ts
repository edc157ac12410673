#!/usr/bin/env node
import { execute } from "./program.js";

// An `Outlet` sees its own errors, and a message that nobody reads must not end the work or change its status.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

process.exitCode = await execute(process.argv.slice(2));
