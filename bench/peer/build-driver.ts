import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BenchError } from "../errors.js";

const SOURCES = fileURLToPath(new URL("c", import.meta.url));

const UNOPTIMISED =
  "Warning: Debian builds libsundials-dev without optimisation, which slows it several times and inflates the\n" +
  "ratios below. For a fair comparison, set SUNDIALS_PREFIX to a SUNDIALS built with -O3.";

/** The SUNDIALS installed under `SUNDIALS_PREFIX`, or else the system's. */
export class Sundials {
  readonly hasKlu: boolean;
  private readonly prefix = process.env.SUNDIALS_PREFIX;
  private readonly cvode: string;
  private readonly flags: readonly string[];

  constructor() {
    const { prefix } = this;
    const [cvode, ida, core, klu] = ["cvode", "ida", "core", "sunlinsolklu"].map((name) => this.library(name));
    // Without this check gcc would fall back on the system's headers, and say nothing.
    if (prefix && !(cvode && ida && existsSync(join(prefix, "include/cvode/cvode.h"))))
      throw new BenchError(`SUNDIALS_PREFIX is ${prefix}, which lacks include/cvode/cvode.h, or CVODE or IDA in lib/.`);
    if (!cvode || !ida)
      throw new BenchError("SUNDIALS was not found. Set SUNDIALS_PREFIX, or install libsundials-dev.");
    this.cvode = cvode;
    this.hasKlu = klu !== undefined;
    const kluHeaders = [...(prefix ? [prefix] : []), "/usr"].map((root) => join(root, "include/suitesparse"));
    this.flags = [
      ...(prefix ? ["-I", join(prefix, "include"), "-L", dirname(cvode)] : []),
      ...(klu ? ["-DWITH_KLU", ...kluHeaders.flatMap((folder) => ["-I", folder]), klu, "-lklu"] : []),
      // SUNDIALS 7 moved its common code to a library of its own.
      ...[cvode, ida, ...(core ? [core] : []), `-Wl,-rpath,${dirname(cvode)}`, "-lm"],
    ];
  }

  /** Compiles the driver with a problem, and returns the program's path. */
  build(scratch: string, name: string, problem: string): string {
    const executable = join(scratch, name);
    writeFileSync(`${executable}.c`, problem);
    const args = ["-O3", "-I", SOURCES, join(SOURCES, "driver.c"), `${executable}.c`, ...this.flags, "-o", executable];
    run("gcc", args, "gcc could not build the driver, which needs SUNDIALS 6 or later.");
    return executable;
  }

  /** Which it is, in words for the output. */
  describe(executable: string): string {
    const version = run(executable, ["--version"], "The driver does not start.");
    const gcc = run("gcc", ["-dumpfullversion"], "gcc does not start.");
    const origin = `${this.prefix ? "SUNDIALS_PREFIX" : "the system"} (${this.cvode})`;
    const summary = `SUNDIALS ${version} from ${origin}, ${this.hasKlu ? "with" : "without"} KLU; problems built by gcc ${gcc} -O3`;
    return this.prefix ? summary : `${summary}\n${UNOPTIMISED}`;
  }

  /** Prefers the static library, whose many small calls are a little faster. */
  private library(name: string): string | undefined {
    const { prefix } = this;
    const candidates = [`libsundials_${name}.a`, `libsundials_${name}.so`].flatMap((file) =>
      prefix
        ? [join(prefix, "lib", file), join(prefix, "lib64", file)]
        : run("gcc", [`-print-file-name=${file}`], "The comparison with SUNDIALS needs gcc on the PATH."),
    );
    return candidates.map((path) => resolve(path)).find((path) => existsSync(path));
  }
}

function run(command: string, args: readonly string[], complaint: string): string {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
  if (status !== 0) throw new BenchError(`${complaint}\n${stderr ?? ""}`.trim());
  return stdout.trim();
}
