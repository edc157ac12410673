import { LIMITS } from "../../../common/limits.js";
import { canonicalName } from "../../../common/words.js";
import { CALLER_SOURCES } from "../../../compiler/diagnostics/caller.js";
import type { Compiled } from "../../../compiler/compile.js";
import type { Diagnostic } from "../../../compiler/diagnostics/diagnostic.js";
import { script } from "../../../compiler/codegen/typescript/script.js";
import { Source } from "../../../grammar/source.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { integrate } from "../../../runtime/analysis/integration.js";
import type { Instance } from "../../../runtime/system/instance.js";
import type { Model } from "../../../runtime/core/contract.js";
import { build, link } from "../../library/build.js";
import { usualSamples } from "../../results/formats.js";
import { SourceReader } from "../../library/sources.js";
import { bundleOf, compileBundle, type Bundle } from "./bundle.js";
import type { SweepGrid } from "./grid.js";
import type { Job, SweepFormat, Varied } from "./job.js";
import { prepareMember } from "./member.js";
import { requestsFor } from "./programs.js";
import { tagFor } from "./tag.js";
import { columnsFor } from "./tidy.js";

/** In seconds, for each member, so that one that never ends cannot hold up the sweep. */
const USUAL_TIME_LIMIT = 300;
/** Fewer numbers than for `run`, since each member's text is held whole. */
const USUAL = { samples: 101, numbers: 1e6 };

interface Request extends Pick<Job, "set" | "print" | "sensitivity" | "options" | "samples" | "estimateError"> {
  readonly path: string;
  /** In place of the file's text. */
  readonly source?: string;
  readonly grid: SweepGrid;
  readonly format: SweepFormat;
  readonly timeLimit?: number;
  /** A plot wants whole curves, even where a table shows only their ends. */
  readonly isPlotted?: boolean;
}

interface Plan {
  /** Absent if a diagnostic is an error. */
  readonly job?: Job;
  /** The model's code, if all members share it. */
  readonly script?: string;
  readonly diagnostics: readonly Diagnostic[];
  /** The files that were read, as absolute paths. */
  readonly dependencies: readonly string[];
}

/** Compiles the model, and refuses what would be wrong for every member before any is solved. */
export function planSweep(request: Request): Plan {
  const { path, source, grid } = request;
  const reader = new SourceReader();
  const main = source === undefined ? reader.read(path) : new Source(path, source);
  const isFit = main instanceof Source && main.text.length <= LIMITS.fileBytes;
  const bundle = isFit ? bundleOf(main, reader.importer) : undefined;
  if (!bundle) return build(path, request, source);
  const dependencies = [...reader.paths];
  const { modules, diagnostics } = compileBundle(bundle, request);
  if (!modules) return { diagnostics, dependencies };

  const model = link(modules);
  const varied = variedIn(model, request);
  const recipe = { ...request, varied };
  const hasConsts = varied.some(({ isConst }) => isConst);
  const trials = trialsOf(grid, varied).map((values) => {
    const compiled: Compiled = hasConsts ? compileBundle(bundle, requestsFor(recipe, values)) : { diagnostics };
    return { values, ...compiled, model: hasConsts ? compiled.modules && link(compiled.modules) : model };
  });
  if (!trials.some((trial) => trial.model)) return { diagnostics: trials[0].diagnostics.map(asVary), dependencies };
  const instances = sound(trials, recipe);
  const job = jobFor(request, bundle, varied, instances);
  return { job, script: hasConsts ? undefined : script(modules), diagnostics, dependencies };
}

/** A name that is not a parameter is taken for a `const`; the compiler reports it if it is neither. */
function variedIn(model: Model, { grid, set }: Request): Varied[] {
  const varied = grid.names.map(parseName).map((part) => ({
    ...part,
    isConst: !model.slots.some(({ role, name }) => role === "param" && name === part.name),
  }));
  const fixed = set.map(([text]) => canonicalName(text.replace(/\s/g, "")));
  for (const [k, { label, name }] of varied.entries()) {
    const covers = (other: string): boolean => other === label || other.startsWith(`${label}[`);
    if (varied.some((other, j) => j !== k && covers(other.label)))
      throw new OptionError(`\`${label}\` is varied twice. Give all its values at once.`);
    if (fixed.some(covers)) throw new OptionError(`\`${name}\` is both set and varied. Leave one of the two out.`);
  }
  return varied;
}

function parseName(text: string): Omit<Varied, "isConst"> {
  const [, word, list] = /^\s*([^[\]\s]+)\s*(?:\[((?:\s*-?\d+\s*,)*\s*-?\d+\s*)\])?\s*$/.exec(text) ?? [];
  if (word === undefined)
    throw new OptionError(`Cannot vary "${text}". Name a \`param\` or \`const\`, or one element, as in m[2].`);
  const [name, indices] = [canonicalName(word), list?.split(",").map(Number) ?? []];
  return { label: indices.length > 0 ? `${name}[${indices}]` : name, name, indices };
}

/** Values that stand for the whole sweep: among them are the largest arrays, if those grow or shrink with each `const`. */
function trialsOf(grid: SweepGrid, varied: readonly Varied[]): number[][] {
  const members = [1, Math.ceil(grid.size / 2), grid.size].map((member) => grid.valuesOf(member));
  const corners = [0, 1].map((end) =>
    members[0].map((value, k) => (varied[k].isConst ? grid.extremesOf(k)[end] : value)),
  );
  return [...new Map([...members, ...corners].map((values) => [String(values), values])).values()];
}

/** The trial members whose solve could begin. If there are none, the options are wrong. */
function sound(
  trials: readonly { readonly model?: Model; readonly values: readonly number[] }[],
  recipe: Request & Pick<Job, "varied">,
): Instance[] {
  const objections: OptionError[] = [];
  const begun = (model: Model, values: readonly number[]): Instance[] => {
    try {
      const { instance, settings } = prepareMember(model, recipe, values);
      // Whether a method or a linear solver takes the model shows only at the start of a solve.
      if (settings.method !== "auto" || settings.linear !== "auto")
        integrate(instance, { ...settings, times: [], until: instance.startTime });
      return [instance];
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      objections.push(error);
      return [];
    }
  };
  const instances = trials.flatMap(({ model, values }) => (model ? begun(model, values) : []));
  if (instances.length === 0) throw objections[0];
  return instances;
}

function asVary(diagnostic: Diagnostic): Diagnostic {
  return diagnostic.file === CALLER_SOURCES.set ? { ...diagnostic, file: CALLER_SOURCES.vary } : diagnostic;
}

function jobFor(request: Request, bundle: Bundle, varied: readonly Varied[], instances: readonly Instance[]): Job {
  const { set, print, sensitivity, estimateError, grid, format, timeLimit = USUAL_TIME_LIMIT } = request;
  const [{ model }] = instances;
  const hasTimes = request.samples !== undefined || (request.options.times ?? model.defaults.times) !== undefined;
  const isBrief = format === "table" && !hasTimes;
  const width = Math.max(...instances.map(({ results }) => results.end));
  const samples = hasTimes ? request.samples : isBrief && !request.isPlotted ? 1 : usualSamples(USUAL, width);
  const options = plain(request.options);
  const tag = tagFor(
    [model.name, bundle.files.map(({ text }) => text), bundle.links],
    [grid.axes, set, print, sensitivity, options, samples, estimateError],
  );
  const columns = format === "json" ? { coordinates: [], columns: [] } : columnsFor(instances, estimateError);
  const output = { format, tag, model: model.name, members: grid.size, isBrief, ...columns };
  return {
    bundle,
    set,
    print,
    sensitivity,
    options,
    samples,
    estimateError,
    varied,
    output,
    timeLimit: plain(timeLimit),
  };
}

/** Data after a round trip through JSON, so that threads are told exactly what a queue's workers are. */
function plain<Data>(data: Data): Data {
  const replacer = (_: string, value: unknown): unknown =>
    value === Infinity ? Number.MAX_VALUE : ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return JSON.parse(JSON.stringify(data, replacer)) as Data;
}
