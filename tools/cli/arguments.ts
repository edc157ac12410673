import { InvalidArgumentError } from "commander";
import { NUMERIC_OPTIONS } from "../../common/choices.js";

export type Named<Value> = readonly (readonly [name: string, value: Value])[];
export type Pair = readonly [name: string, value: string];

/** Numbers as a model writes them, with a sign. `Number` alone would take "" and "0x10" too. */
export function parseNumber(text: string): number {
  const plain = text.trim().replaceAll("\u2212", "-").replace(/[dD]/, "e");
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new InvalidArgumentError(`"${text}" is not a number. Write it like 0.5 or 1e-6.`);
}

/** A parser for a numeric solve option. Checking it here lets the message name the flag as it was typed. */
export function solveOption(name: keyof typeof NUMERIC_OPTIONS): (text: string) => number {
  const [fits, wanted] = NUMERIC_OPTIONS[name];
  return (text) => {
    const value = parseNumber(text);
    if (fits(value)) return value;
    throw new InvalidArgumentError(`It must be ${wanted}.`);
  };
}

export const parseSeconds = solveOption("maxStep");

/** commander leaves the `=` of `-o=file` in the value. */
export function parsePath(text: string): string {
  const path = text.replace(/^=/, "");
  if (path === "") throw new InvalidArgumentError("The path is empty.");
  return path;
}

export function parseCount(text: string): number {
  const count = parseNumber(text);
  if (Number.isInteger(count) && count >= 1) return count;
  throw new InvalidArgumentError("It must be a whole number, at least 1.");
}

export const addNumbers = listOf(parseNumber);

export function addText(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** Splits names at commas, except those inside brackets, as in `m[1,2]`. */
export function addNames(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(/,(?![^[]*\])/).map((name) => name.trim());
  if (names.includes("")) throw new InvalidArgumentError("Write names with commas between them, as in k1,k2.");
  return [...earlier, ...names];
}

export function addPair(text: string, earlier: readonly Pair[] = []): Pair[] {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write it as name=value.");
  return [...earlier, [name.trim(), value]];
}

export function addPoints(
  text: string,
  earlier: readonly (readonly [string, number])[] = [],
): (readonly [string, number])[] {
  return [...earlier, ...addPair(text).map(([name, value]) => [name, parseCount(value)] as const)];
}

export function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: readonly Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, ...text.split(",").map((part) => parse(part))];
}

export function oneOf<Word extends string>(words: readonly Word[]): (text: string) => Word {
  return (text) => {
    const word = words.find((known) => known === text.trim());
    if (word) return word;
    throw new InvalidArgumentError(`Allowed choices are ${words.join(", ")}.`);
  };
}
