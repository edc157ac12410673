import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** What decides a kernel's WebAssembly beside its own source. */
const TOOLCHAIN = ["scripts/kernels/compile.ts", "scripts/kernels/portable.as"];

/**
 * A kernel's WebAssembly in base 64, and a checksum of that with all that it was compiled from. Compiling takes seconds,
 * so the binary in the file `bindings` is kept if its checksum still holds.
 */
export async function binaryOf(kernel: string, bindings: string): Promise<{ binary: string; checksum: string }> {
  const { version } = JSON.parse(readFileSync("node_modules/assemblyscript/package.json", "utf8")) as {
    version: string;
  };
  const inputs = [version, ...[...TOOLCHAIN, ...withImports(kernel)].map((path) => readFileSync(path, "utf8"))];
  const sealed = (binary: string): { binary: string; checksum: string } => ({
    binary,
    checksum: createHash("sha256")
      .update(JSON.stringify([binary, inputs]))
      .digest("hex")
      .slice(0, 16),
  });
  const written = existsSync(bindings) ? readFileSync(bindings, "utf8") : "";
  // Every WebAssembly module starts with the same four bytes.
  const kept = sealed(/"(AGFzbQ[^"]*)"/.exec(written)?.[1] ?? "");
  if (written.includes(kept.checksum)) return kept;
  const { compileKernel } = await import("./compile.js");
  return sealed(Buffer.from(await compileKernel(kernel)).toString("base64"));
}

function withImports(kernel: string): string[] {
  const imports = [...readFileSync(kernel, "utf8").matchAll(/from "(.+)(?<!portable)\.js"/g)];
  return [kernel, ...imports.flatMap(([, path]) => withImports(join(dirname(kernel), `${path}.ts`)))];
}
