import type { Requests } from "../../../compiler/frontend/check.js";
import { script } from "../../../compiler/codegen/typescript/script.js";
import type { Model } from "../../../runtime/core/contract.js";
import type { Job, Member, MemberError, Task } from "./job.js";

/** A thread keeps this many compiled models. */
const KEPT = 32;

const programs = new Map<string, Model | MemberError>();

/** What to ask of the compiler for a member with these values. */
export function requestsFor(
  job: Pick<Job, "set" | "print" | "sensitivity" | "varied">,
  values: readonly number[],
): Requests {
  const consts = job.varied.flatMap(({ label, isConst }, k) => (isConst ? [[label, String(values[k])] as const] : []));
  return { set: [...job.set, ...consts], print: job.print, sensitivity: job.sensitivity };
}

/** The model for a member, or why its `const`s make none. `code` is the model's, if that is known already. */
export async function programFor(
  { id, job }: Task,
  { values }: Member,
  code?: Uint8Array,
): Promise<Model | MemberError> {
  const key = `${id} ${values.filter((_, k) => job.varied[k].isConst)}`;
  let program = programs.get(key);
  if (program) return program;
  program = code ? linked(Buffer.from(code).toString()) : await compiled(job, values);
  if (programs.size === KEPT) programs.delete(programs.keys().next().value as string);
  programs.set(key, program);
  return program;
}

/** Most threads never load the compiler. */
async function compiled(job: Job, values: readonly number[]): Promise<Model | MemberError> {
  const { compileBundle } = await import("./bundle.js");
  const { modules, diagnostics } = compileBundle(job.bundle, requestsFor(job, values));
  if (modules) return linked(script(modules));
  const [{ file, line, message, mend }] = diagnostics.filter(({ severity }) => severity === "error");
  const source = job.bundle.files.some(({ name }) => name === file);
  return { reason: "model", message: `${message} ${mend}`, ...(source && { file, line }) };
}

function linked(code: string): Model {
  return new Function(code)() as Model;
}
