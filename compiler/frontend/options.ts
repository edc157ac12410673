import { LINEAR_SOLVERS, METHODS, NUMERIC_OPTIONS } from "../../common/choices.js";
import { listed, suggestion } from "../../common/words.js";
import { excerpt } from "../../grammar/source.js";
import type { Expression, Option } from "../../grammar/syntax.js";
import type { Defaults } from "../../runtime/core/contract.js";
import { constantValue } from "./constants.js";
import type { Lowering } from "./lowering.js";

/** The options in a pair of braces, by name. Reports those that are unknown or repeated. */
export function optionsByName(
  lowering: Lowering,
  options: readonly Option[],
  owner: string,
  known: readonly string[],
): Map<string, Expression> {
  const values = new Map<string, Expression>();
  for (const {
    name: { name, span },
    value,
  } of options) {
    if (!known.includes(name)) {
      const otherwise =
        known.length > 0
          ? `Its options are ${listed(
              known.map((word) => `\`${word}\``),
              "and",
              12,
            )}.`
          : "Remove the braces.";
      lowering.fail("option", span, `${owner} has no option \`${name}\`.`, suggestion(name, known, otherwise));
    } else if (values.has(name)) lowering.fail("duplicate", span, `\`${name}\` is set twice.`, "Keep one of the two.");
    else values.set(name, value);
  }
  return values;
}

/** An option whose value is one of some words, bare or in quotes. */
export function wordOption<Word extends string>(
  lowering: Lowering,
  name: string,
  value: Expression,
  words: readonly Word[],
): Word | undefined {
  const text = value.kind === "string" ? value.value : excerpt(value.span, 40);
  const word = words.find((known) => known === text);
  if (word) return word;
  const hint = suggestion(
    text,
    words,
    `Choose ${listed(
      words.map((known) => `\`${known}\``),
      "or",
      12,
    )}.`,
  );
  lowering.fail("option", value.span, `\`${name}\` cannot be \`${text}\`.`, hint);
  return undefined;
}

export function numberOption(
  lowering: Lowering,
  name: string,
  value: Expression,
  fits: (value: number) => boolean,
  wanted: string,
): number | undefined {
  const number = constantValue(lowering, value, `\`${name}\``);
  if (number === undefined || fits(number)) return number;
  lowering.fail("option", value.span, `\`${name}\` cannot be ${number}.`, `It must be ${wanted}.`);
  return undefined;
}

/** The `solver` block. */
export function solverDefaults(lowering: Lowering, options: readonly Option[]): Defaults {
  const given = optionsByName(lowering, options, "`solver`", [
    ...Object.keys(NUMERIC_OPTIONS),
    "method",
    "linear",
    "times",
  ]);
  const read = (name: string, value: Expression): Defaults[keyof Defaults] => {
    if (name === "method" || name === "linear")
      return wordOption(lowering, name, value, name === "method" ? METHODS : LINEAR_SOLVERS);
    if (name === "times")
      return (value.kind === "list" ? value.items : [value]).map(
        (item) => constantValue(lowering, item, "A time") ?? NaN,
      );
    const [fits, wanted] = NUMERIC_OPTIONS[name as keyof typeof NUMERIC_OPTIONS];
    return numberOption(lowering, name, value, fits, wanted);
  };
  return Object.fromEntries([...given].map(([name, value]) => [name, read(name, value)]));
}
