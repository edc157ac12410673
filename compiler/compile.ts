import { LIMITS } from "../common/limits.js";
import type { Source } from "../grammar/source.js";
import { check, type Requests } from "./frontend/check.js";
import { parseFiles, type Importer } from "./frontend/files.js";
import type { Diagnostic } from "./diagnostics/diagnostic.js";
import { Reporter } from "./diagnostics/reporter.js";
import { emit } from "./codegen/emit.js";
import type { ModuleCode } from "./codegen/module.js";
import type { Context, Model } from "./ir/model.js";
import { findGuards } from "./passes/guards/guards.js";
import { addSensitivities } from "./passes/sensitivity/augment.js";
import { refuseFronts } from "./passes/sensitivity/fronts.js";
import { findParameters } from "./passes/sensitivity/parameters.js";
import { withGradients } from "./passes/sensitivity/results.js";
import { discretise } from "./passes/space/discretise.js";
import { borderLongSums } from "./passes/structure/border.js";
import { nameContents } from "./passes/structure/contents.js";
import { toFirstOrder } from "./passes/structure/first-order.js";
import { checkFreeStarts } from "./passes/structure/free-starts.js";
import { hoistConstants } from "./passes/structure/hoist.js";
import { TooManyEntries } from "./passes/structure/incidence.js";
import { holdSwitches } from "./passes/structure/switches.js";
import { differentiate } from "./passes/structure/system.js";
import { unrollIfSmall } from "./passes/structure/unroll.js";
import { Graph } from "./ir/graph.js";
import { TooManyOperations } from "./ir/interning.js";
import type { Domain } from "./ir/node.js";
import { Shapes } from "./ir/shapes.js";
import { requireRanges } from "./passes/structure/table-ranges.js";

export interface Compiled {
  /** Absent if there is an error among the diagnostics. */
  readonly modules?: readonly ModuleCode[];
  /** With the modules: the model as `explain` shows it, of first order and with its switches as written. */
  readonly firstOrder?: { readonly model: Model; readonly context: Context };
  readonly diagnostics: readonly Diagnostic[];
}

/** From a model's text to its modules. docs/architecture.md describes each pass. */
export function compileSource(source: Source, importer: Importer, requests: Requests): Compiled {
  const [g, report, domains] = [new Graph(), new Reporter(), [] as Domain[]];
  const context: Context = { g, report, shapes: new Shapes(g, domains) };
  try {
    let model = check(parseFiles(source, importer, report), requests, domains, context);
    if (!report.failed) model = nameContents(model, context);
    const parameters = report.failed ? [] : findParameters(requests.sensitivity ?? [], model, context);
    refuseFronts(model, parameters, context);
    model = withGradients(model, parameters, context);
    for (const pass of [discretise, unrollIfSmall, borderLongSums, toFirstOrder, checkFreeStarts, requireRanges]) {
      if (!report.failed && !(pass === unrollIfSmall && requests.keepsLoops)) model = pass(model, context);
    }
    if (report.failed) return { diagnostics: report.diagnostics };
    const firstOrder = { model, context };
    const smooth = holdSwitches(model, context);
    if (report.failed) return { diagnostics: report.diagnostics };
    const guards = findGuards(model, smooth.model, context);
    model = addSensitivities(smooth.model, smooth.switches, parameters, context);
    const system = hoistConstants(differentiate(model, smooth.switches, context, true), context);
    const modules = emit(system, guards, context);
    g.liftLimit();
    return { modules, firstOrder, diagnostics: report.diagnostics };
  } catch (error) {
    report.error("limit", { source, start: 0, end: 0 }, ...limitBehind(error));
    return { diagnostics: report.diagnostics };
  }
}

/** The words for an error that means the model is too large. Any other is thrown on. */
function limitBehind(error: unknown): [message: string, mend: string] {
  const most = (limit: number, what: string): string =>
    `The model needs more than ${limit.toLocaleString("en-US")} ${what}, which is the limit.`;
  if (error instanceof TooManyOperations)
    return [
      most(LIMITS.operations, "distinct operations"),
      "Use arrays and `for`, and check for functions that call others many times over.",
    ];
  if (error instanceof TooManyEntries)
    return [most(LIMITS.entries, "Jacobian entries"), "Let each equation depend on fewer unknowns."];
  if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
  return [most(LIMITS.nesting, "levels of nesting, with its functions expanded"), "Name inner results with `let`."];
}
