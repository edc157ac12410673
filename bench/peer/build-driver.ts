import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BenchError } from "../errors.js";

export interface Driver {
  readonly executable: string;
  /** Which SUNDIALS it holds, in words for the output. */
  readonly description: string;
}

const SOURCES = fileURLToPath(new URL("../cvode", import.meta.url));

const UNOPTIMISED =
  "Warning: Debian builds libsundials-dev without optimisation, which slows CVODE several times and inflates the\n" +
  "ratios below. For a fair comparison, set SUNDIALS_PREFIX to a SUNDIALS built with -O3.";

/** Compiles bench/cvode against the SUNDIALS installed under `prefix`, or else the system's. */
export function buildDriver(scratch: string, prefix: string | undefined): Driver {
  const gccVersion = run("gcc", ["-dumpfullversion"], "The comparison with CVODE needs gcc on the PATH.");
  const cvode = findLibrary("cvode", prefix);
  // Without this check gcc would fall back on the system's headers, and say nothing.
  if (prefix && !(cvode && existsSync(join(prefix, "include/cvode/cvode.h"))))
    throw new BenchError(`SUNDIALS_PREFIX is ${prefix}, which lacks include/cvode/cvode.h or lib/libsundials_cvode.`);
  if (!cvode) throw new BenchError("SUNDIALS was not found. Set SUNDIALS_PREFIX, or install libsundials-dev.");
  // SUNDIALS 7 moved its common code to a library of its own.
  const core = findLibrary("core", prefix);

  const executable = join(scratch, "cvode-driver");
  const sources = readdirSync(SOURCES).flatMap((file) => (file.endsWith(".c") ? join(SOURCES, file) : []));
  const includes = prefix ? ["-I", join(prefix, "include")] : [];
  const libraries = [cvode, ...(core ? [core] : []), `-Wl,-rpath,${dirname(cvode)}`, "-lm"];
  run(
    "gcc",
    ["-O3", ...includes, ...sources, ...libraries, "-o", executable],
    "gcc could not build the CVODE driver, which needs SUNDIALS 6 or later.",
  );

  const version = run(executable, ["--version"], "The CVODE driver does not start.");
  const origin = prefix ? "SUNDIALS_PREFIX" : "the system";
  const summary = `SUNDIALS ${version} from ${origin} (${cvode}), driver built by gcc ${gccVersion} -O3`;
  return { executable, description: prefix ? summary : `${summary}\n${UNOPTIMISED}` };
}

/** Prefers the static library, whose many small calls are a little faster. */
function findLibrary(name: string, prefix: string | undefined): string | undefined {
  const candidates = [`libsundials_${name}.a`, `libsundials_${name}.so`].flatMap((file) =>
    prefix
      ? [join(prefix, "lib", file), join(prefix, "lib64", file)]
      : run("gcc", [`-print-file-name=${file}`], "gcc could not search for SUNDIALS."),
  );
  return candidates.map((path) => resolve(path)).find((path) => existsSync(path));
}

function run(command: string, args: readonly string[], complaint: string): string {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
  if (status !== 0) throw new BenchError(`${complaint}\n${stderr ?? ""}`.trim());
  return stdout.trim();
}
