import { InvalidArgumentError, type Command } from "commander";
import type { Sigma } from "../studies/fit/types.js";
import { addNames, parseCount, parseNumber, parsePath, solveOption, type Named } from "./arguments.js";
import type { FitFlags } from "./fit.js";
import { plotOption } from "./plot.js";
import { formatOption, linearOption, maxStepOption, methodOption, pointsOption, setOption } from "./shared-options.js";

export function defineFit(command: Command, finish: (status: number) => void): void {
  command
    .description("find the parameters with which a model best matches measurements")
    .argument("<model.mol>")
    .argument("<data.csv>", "the time, then a column for each expression that was measured")
    .requiredOption("--fit <k1,k2,...>", "the params to find", addNames)
    .addOption(setOption("set a param or const, or where a fitted param starts; repeatable"))
    .option("--log <k1,k2,...>", "these params are positive, and are varied by factors", addNames)
    .option(
      "--bounds <name=low:high>",
      "keep a param within these; either may be empty; repeatable",
      adding(parseBounds),
    )
    .option("--sigma <column=error>", "the known error of a column, or of all, as 0.1 or 5%; repeatable", addSigma)
    .option("--weight <column=number>", "a factor on a column's squared residuals; repeatable", adding(parseNumber))
    .option("--column <heading=expression>", "use only these columns, and say what they measure; repeatable", addColumn)
    .option("--max-iterations <n>", "give up after this many (default: 200)", parseCount)
    .addOption(pointsOption())
    .option("--rtol <number>", "relative tolerance (default: 1e-8)", solveOption("rtol"))
    .option("--atol <number>", "absolute tolerance (default: 1e-11)", solveOption("atol"))
    .addOption(maxStepOption())
    .addOption(methodOption())
    .addOption(linearOption())
    .addOption(formatOption())
    .option("-o, --output <file>", "write the estimates to a file", parsePath)
    .option("--residuals <file.csv>", "also write each measurement with its fitted value", parsePath)
    .addOption(plotOption("the fit against the data"))
    .action(async (model: string, data: string, flags: FitFlags) =>
      finish(await (await import("./fit.js")).fitCommand(model, data, flags)),
    );
}

/** Splits at the first `=` outside brackets, since `at(u, x = 1)` is a heading. */
function split(text: string): [name: string, value?: string] {
  const at = text.search(/=(?![^([]*[)\]])/);
  return at < 0 ? [text.trim()] : [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function adding<Value>(parse: (text: string) => Value): (text: string, earlier?: Named<Value>) => Named<Value> {
  return (text, earlier = []) => {
    const [name, value] = split(text);
    if (name === "" || value === undefined) throw new InvalidArgumentError("Write it as name=value.");
    return [...earlier, [name, parse(value)]];
  };
}

function parseBounds(text: string): [number, number] {
  const ends = text.split(/:|\.\./);
  if (ends.length !== 2) throw new InvalidArgumentError("Write it as k=0:10, or with one end as k=0: or k=:10.");
  const end = (k: number, otherwise: number): number =>
    /^\s*(?:[-+]?inf(?:inity)?)?\s*$/i.test(ends[k]) ? otherwise : parseNumber(ends[k]);
  return [end(0, -Infinity), end(1, Infinity)];
}

/** A sigma that applies to all columns has an empty name. */
function addSigma(text: string, earlier: Named<Sigma> = []): Named<Sigma> {
  const parts = split(text);
  const [name, value] = parts[1] === undefined ? ["", parts[0]] : [parts[0], parts[1]];
  if (earlier.length > 0 && (name === "" || earlier[0][0] === ""))
    throw new InvalidArgumentError("Give one for all columns, or else one for each by its name.");
  return [...earlier, [name, value.endsWith("%") ? `${parseNumber(value.slice(0, -1))}%` : parseNumber(value)]];
}

function addColumn(text: string, earlier: Named<string> = []): Named<string> {
  const [heading, expression = heading] = split(text);
  return [...earlier, [heading, expression]];
}
