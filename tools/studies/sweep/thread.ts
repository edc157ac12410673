import { located } from "../../../runtime/failure.js";
import { OptionError } from "../../../runtime/errors.js";
import { failureMessage } from "../../../runtime/integration.js";
import type { Model } from "../../../runtime/problem.js";
import type { Warning } from "../../../runtime/start/starter.js";
import { FORMATS } from "./formats.js";
import type { Batch, Job, Member, MemberError } from "./job.js";
import { solveMember } from "./member.js";
import { programFor } from "./programs.js";
import type { Order } from "./threads.js";

/** A task ends early once its text has this many characters. */
const MOST_TEXT = 2 ** 21;

/** The entry of each thread. It also writes the results out, which for a small model costs as much as solving. */
export default async function solveTask({ task, script }: Order): Promise<Batch> {
  const began = performance.now();
  const parts: Part[] = [];
  const warnings = new Map<string, Batch["warnings"][number]>();
  let [length, seconds] = [0, 0];
  for (const member of task.members) {
    const part = partFor(task.job, member, await programFor(task, member, script));
    parts.push(part);
    for (const warning of part.warnings)
      if (!warnings.has(located(warning))) warnings.set(located(warning), { ...warning, member: member.member });
    length += part.text.length;
    seconds = (performance.now() - began) / 1000;
    if (length > MOST_TEXT || seconds > task.seconds) break;
  }
  return {
    count: parts.length,
    text: parts.map(({ text }) => text).join(""),
    seconds,
    failures: parts.flatMap(({ error }, k) => (error ? [{ member: task.members[k].member, ...error }] : [])),
    warnings: [...warnings.values()],
    drawn: parts.flatMap(({ drawn }) => drawn ?? []),
  };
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
