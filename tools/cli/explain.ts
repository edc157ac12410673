import { existsSync } from "node:fs";
import { suggestion } from "../../common/words.js";
import type { Compiled } from "../../compiler/compile.js";
import type { Context, Model } from "../../compiler/ir/model.js";
import { differentiate, type System } from "../../compiler/passes/structure/system.js";
import { OptionError } from "../../runtime/core/errors.js";
import { prepare } from "../../runtime/analysis/integration.js";
import { build, link } from "../library/build.js";
import type { RunFlags } from "./run.js";
import { resultFile } from "./output.js";
import { Exit, showDiagnostics } from "./status.js";
import { writeWhole } from "../results/outlet.js";
import { allCodesReport, codeReport, CODES } from "../explain/codes.js";
import { jacobianBlocks } from "../explain/jacobian.js";
import { LatexNotation } from "../explain/latex-notation.js";
import { asLatex } from "../explain/latex.js";
import { opening } from "../explain/method.js";
import { PLAIN } from "../explain/notation.js";
import type { Report } from "../explain/report.js";
import { sparsityBlocks } from "../explain/sparsity.js";
import { indexBlocks, unknownBlocks } from "../explain/structure.js";
import { asText } from "../explain/text.js";

/** If writing the loops out adds more equations than this, the listing shows the loops instead. */
const FEW_REPEATS = 5;

export interface ExplainFlags extends Pick<
  RunFlags,
  "set" | "points" | "rtol" | "atol" | "method" | "linear" | "until" | "output"
> {
  readonly format?: "text" | "latex";
  readonly all?: boolean;
}

export async function explainCommand(subject: string | undefined, flags: ExplainFlags): Promise<number> {
  const { set = [], points, all = false, format, output, ...rest } = flags;
  const isLatex = format === "latex" || (format === undefined && /\.tex$/i.test(output ?? ""));
  const show = async (report: Report, inputs: readonly string[] = []): Promise<number> => {
    writeWhole([isLatex ? asLatex(report) : asText(report)], resultFile(output, inputs));
    return Exit.ok;
  };
  if (subject === undefined) return show(allCodesReport());
  const code = codeIn(subject);
  if (code !== undefined) return show(codeReport(code));

  const { modules, diagnostics, dependencies, firstOrder } = build(subject, { set, print: [] });
  const status = showDiagnostics(diagnostics);
  if (!modules || !firstOrder) return status;
  const options = { ...rest, points: points && Object.fromEntries(points) };
  const { instance, settings } = prepare(link(modules), options);
  const { model, context } = firstOrder;
  const system = differentiate(model, [], context);
  const [unknowns, sparsity] = [unknownBlocks(system, instance, all), sparsityBlocks(instance)];
  const { blocks: method, hidden } = opening(instance, settings, options);
  const readable =
    withLoops(system, () => build(subject, { set, print: [], keepsLoops: true })) ?? ([system, context] as const);
  const sections = [
    { title: "Unknowns", blocks: unknowns },
    { title: "Index", blocks: indexBlocks(system, hidden, all) },
    { title: "Method", blocks: method },
    { title: "Sparsity", blocks: sparsity },
    { title: "Jacobian", blocks: jacobianBlocks(...readable, isLatex ? new LatexNotation() : PLAIN, all) },
  ];
  return show({ title: model.name, description: model.description, sections }, dependencies);
}

/** The compiler writes out a small model's loops. Where that makes many lines, this is the same system with its loops. */
function withLoops(system: System, compile: () => Compiled): readonly [System, Context] | undefined {
  const { equations, domains } = system;
  const isWrittenOut = domains.length === 0 && equations.every(({ space }) => space.loops.length === 0);
  const repeats = equations.length - new Set(equations.map(({ span }) => span)).size;
  const looped = isWrittenOut && repeats > FEW_REPEATS ? compile().firstOrder : undefined;
  const namesIn = ({ unknowns }: Model): string => unknowns.map(({ store }) => store.name).join(" ");
  if (!looped || namesIn(looped.model) !== namesIn(system)) return undefined;
  return [differentiate(looped.model, [], looped.context), looped.context];
}

/** The code that a word names, bare or as a message shows it; undefined if it is meant as a file. */
function codeIn(subject: string): string | undefined {
  const word = subject.toLowerCase().replace(/^(?:error|warning)?\[(.*)\]:?$/, "$1");
  if (CODES.includes(word)) return word;
  if (/[./\\]/.test(subject) || existsSync(subject)) return undefined;
  const hint = existsSync(`${subject}.mol`)
    ? `Did you mean ${subject}.mol?`
    : suggestion(word, CODES, "`modelc explain` alone lists the codes.");
  throw new OptionError(`\`${subject}\` is neither a file nor a diagnostic's code. ${hint}`);
}
