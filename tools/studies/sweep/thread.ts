import { OptionError } from "../../../runtime/core/errors.js";
import { failureMessage } from "../../../runtime/analysis/outcome.js";
import type { Model } from "../../../runtime/core/contract.js";
import type { Warning } from "../../../runtime/core/warnings.js";
import { FORMATS } from "./formats.js";
import { kindOf, type Batch, type Job, type Member, type MemberError } from "./job.js";
import { solveMember } from "./member.js";
import { programFor } from "./programs.js";
import type { Answer, Order } from "./threads.js";

/** The entry of each thread. It also writes the results out, which for a small model costs more than solving. */
export default async function solveTask({ task, script, page }: Order): Promise<Answer> {
  const began = performance.now();
  const bytes = Buffer.from(page);
  const failures: Batch["failures"][number][] = [];
  const warnings = new Map<string, Batch["warnings"][number]>();
  const drawn: string[] = [];
  let [count, written, seconds, overflow] = [0, 0, 0, ""];
  for (const member of task.members) {
    const part = partFor(task.job, member, await programFor(task, member, script));
    if (part.error) failures.push({ member: member.member, ...part.error });
    if (part.drawn) drawn.push(part.drawn);
    for (const warning of part.warnings)
      if (!warnings.has(kindOf(warning))) warnings.set(kindOf(warning), { ...warning, member: member.member });
    const length = Buffer.byteLength(part.text);
    if (written + length > bytes.length) overflow = part.text;
    else written += bytes.write(part.text, written);
    [count, seconds] = [count + 1, (performance.now() - began) / 1000];
    if (written + 2 * length > bytes.length || seconds > task.seconds) break;
  }
  return { count, written, overflow, seconds, failures, warnings: [...warnings.values()], drawn };
}

/** One member's share of a batch. */
interface Part {
  readonly text: string;
  readonly drawn?: string;
  readonly error?: MemberError;
  readonly warnings: readonly Warning[];
}

function partFor(job: Job, member: Member, program: Model | MemberError): Part {
  const writer = FORMATS[job.output.format];
  const unsolved = (error: MemberError): Part => ({ text: writer.unsolved(job, member, error), error, warnings: [] });
  if ("reason" in program) return unsolved(program);
  try {
    const results = solveMember(program, job, member.values);
    const { failure, warnings } = results;
    const error = failure && {
      reason: failure.reason,
      message: failureMessage(results, failure),
      file: failure.place?.file,
      line: failure.place?.line,
    };
    const drawn = member.isDrawn ? FORMATS.json.solved(job, member, results) : undefined;
    return { text: writer.solved(job, member, results), drawn, error, warnings };
  } catch (thrown) {
    return unsolved(errorBehind(thrown));
  }
}

function errorBehind(thrown: unknown): MemberError {
  if (thrown instanceof OptionError) return { reason: "option", message: thrown.message };
  if (thrown instanceof RangeError && /string length|allocation failed/i.test(thrown.message))
    return { reason: "storage", message: "It is too large. Ask for fewer times, results or points." };
  return { reason: "crashed", message: `This is a fault in modelc, not in the model: ${String(thrown)}.` };
}
