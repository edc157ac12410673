import { canonicalName, listed, suggestion } from "../../../common/words.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { quoted } from "../../../runtime/core/failure.js";
import type { Instance } from "../../../runtime/system/instance.js";
import type { FitOptions } from "./types.js";

/** One number to find. */
export interface Fitted {
  readonly name: string;
  /** Its place in the model's `data`. */
  readonly offset: number;
  readonly start: number;
  readonly lower: number;
  readonly upper: number;
  readonly isLog: boolean;
}

/** The parameters that an instance has sensitivities for, with its values as their start. */
export function fittedIn(instance: Instance, { log = [], bounds = {} }: FitOptions): Fitted[] {
  const names = instance.model.sensitivities?.parameters ?? [];
  const named = (text: string): string[] => {
    const wanted = canonicalName(text.replace(/\s/g, ""));
    const found = names.filter((name) => name === wanted || name.startsWith(`${wanted}[`));
    if (found.length > 0) return found;
    const hint = suggestion(text, names, `Those are ${listed(quoted(names))}.`);
    throw new OptionError(`\`${text}\` is not among the parameters to fit. ${hint}`);
  };
  const logs = new Set(log.flatMap(named));
  const ranges = new Map(Object.entries(bounds).flatMap(([text, range]) => named(text).map((name) => [name, range])));
  return names.map((name) => {
    const offset = offsetOf(instance, name);
    const range = ranges.get(name) ?? [-Infinity, Infinity];
    if (!Array.isArray(range) || range.some((end) => typeof end !== "number") || !(range[0] < range[1]))
      throw new OptionError(`The bounds of \`${name}\` must be two numbers, the lower one first.`);
    const [[lower, upper], start, isLog] = [range, instance.data[offset], logs.has(name)];
    const refuse = (why: string): never => {
      throw new OptionError(`\`${name}\` starts at ${start}, ${why}. Set another start value for it.`);
    };
    if (!Number.isFinite(start)) refuse("which is not finite");
    if (start < lower || start > upper) refuse(`outside its bounds ${lower} and ${upper}`);
    if (isLog && start <= 0) refuse("but a logarithmic parameter must be positive");
    return { name, offset, start, lower: isLog ? Math.max(lower, 0) : lower, upper, isLog };
  });
}

function offsetOf({ slots }: Instance, name: string): number {
  const [own, ...indices] = name.split(/[[,\]]/);
  const { start, extents } = slots.runs.find(({ item }) => item.role === "param" && item.name === own) ?? slots.runs[0];
  return start + extents.reduce((outer, { first, length }, axis) => outer * length + Number(indices[axis]) - first, 0);
}
