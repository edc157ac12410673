import { LIMITS } from "../../common/limits.js";
import { counted } from "../../common/words.js";
import { excerpt, type Source, type Span } from "../../grammar/source.js";
import type { Statement } from "../../grammar/syntax.js";
import { placeOf } from "../diagnostics/reporter.js";
import type { Context, Definition, Model, Unknown } from "../ir/model.js";
import { domainsOf, type Domain, type Store } from "../ir/node.js";
import { fixedLength } from "../ir/shapes.js";
import { solveConstant } from "./constants.js";
import { Declarations } from "./declarations.js";
import type { ParsedFile } from "./files.js";
import { ExpressionLowering } from "./lower.js";
import type { Lowering } from "./lowering.js";
import { isDeclaration, Names } from "./names.js";
import { solverDefaults } from "./options.js";
import { dependencyOrder } from "./order.js";
import { checkRemeshings } from "./remesh.js";
import { parseCallerText, readSettings } from "./settings.js";
import { CALLER_SOURCES } from "../diagnostics/caller.js";
import { Statements } from "./statements.js";

export interface Requests {
  /** Values for `const`s and `param`s, as pairs of texts. */
  readonly set: readonly (readonly [name: string, value: string])[];
  /** If there are any, these expressions are the results, in place of the unknowns and outputs. */
  readonly print: readonly string[];
  /** The parameters to differentiate the results by. */
  readonly sensitivity?: readonly string[];
  /** Leaves the loops of a small model as they are, which reads better. */
  readonly keepsLoops?: boolean;
}

const HEADINGS = ["model", "time", "solver", "import", "remesh"];

/** From syntax to a model whose names, shapes and constants are known to be right. It fills `domains`. */
export function check(files: readonly ParsedFile[], requests: Requests, domains: Domain[], context: Context): Model {
  const { report } = context;
  const [{ source, statements: written }] = files;
  const names = new Names(files, report);
  const lowering = new ExpressionLowering(context, names);
  const settings = readSettings(requests.set, names, report);

  const declarations = new Declarations(lowering, domains);
  const order = dependencyOrder(
    names,
    (declaration) => (settings.get(declaration) ?? []).flatMap(({ indices, value }) => [...indices, value]),
    report,
  );
  for (const declaration of order) declarations.check(declaration, settings.get(declaration) ?? []);
  const unknowns = declarations.unknowns();

  const statements = new Statements(lowering);
  for (const statement of written)
    if (!isDeclaration(statement) && !HEADINGS.includes(statement.kind)) statements.check(statement);
  const heading = single(
    written.filter((statement) => statement.kind === "model"),
    lowering,
  );
  const defaults = solverDefaults(
    lowering,
    written.flatMap((statement) => (statement.kind === "solver" ? statement.options : [])),
  );
  const remeshings = checkRemeshings(
    lowering,
    written.filter((statement) => statement.kind === "remesh"),
  );
  const results = requests.print.length > 0 ? printed([...new Set(requests.print)], lowering) : declarations.results();
  const interval = timeInterval(written, source, lowering);
  checkSize(unknowns, source, lowering);

  const { equations, initials, boundaries, events, requirements } = statements;
  return {
    name: heading?.name.name ?? source.baseName.replace(/(.)\.[^.]*$/, "$1"),
    description: heading?.description,
    ...{ source, defaults, domains, unknowns, equations, initials, boundaries, results, events, remeshings },
    requirements: [...requirements, ...lowering.requirements],
    prepared: [...lowering.prepared, ...interval],
    limits: lowering.limits,
  };
}

function wholeFile(source: Source): Span {
  return { source, start: 0, end: 0 };
}

function single<Item extends Statement>([first, ...others]: readonly Item[], lowering: Lowering): Item | undefined {
  for (const { kind, span } of others)
    lowering.fail(
      "duplicate",
      span,
      `There is already a \`${kind}\`, at ${placeOf(first.span, span)}.`,
      "Keep one of the two.",
    );
  return first;
}

function timeInterval(statements: readonly Statement[], source: Source, lowering: Lowering): Definition[] {
  const time = single(
    statements.filter((statement) => statement.kind === "time"),
    lowering,
  );
  if (!time) {
    const mayBeBroken = statements.some((statement) => statement.kind === "broken");
    if (!mayBeBroken)
      lowering.fail(
        "incomplete",
        wholeFile(source),
        "The model has no time interval.",
        "Add a line such as `time 0 .. 10`.",
      );
    return [];
  }
  return (["from", "to"] as const).map((end) => ({
    store: { kind: "interval", name: end === "from" ? "start" : "end", shape: [], span: time.span },
    indices: [],
    value: solveConstant(lowering, time[end], "The time interval"),
  }));
}

function checkSize(unknowns: readonly Unknown[], source: Source, lowering: Lowering): void {
  let count = 0;
  for (const { store } of unknowns) {
    count += fixedLength(store.shape) * (store.domains ?? []).reduce((all, { points }) => all * points, 1);
    if (count <= LIMITS.unknowns) continue;
    const message = `With this the model has ${counted(count, "unknown")}; the limit is ${LIMITS.unknowns.toLocaleString("en-US")}.`;
    lowering.fail("limit", store.span, message, "Use smaller arrays or fewer points.");
    return;
  }
  const mayBeBroken = lowering.context.report.failed && source.text.trim() !== "";
  if (count === 0 && !mayBeBroken)
    lowering.fail(
      "incomplete",
      wholeFile(source),
      "The model has no unknowns.",
      "Declare one, as in `var y = 1`, and give it an equation.",
    );
}

function printed(texts: readonly string[], lowering: Lowering): Definition[] {
  return texts.flatMap((text) => {
    const expression = parseCallerText(CALLER_SOURCES.print, text, lowering.context.report);
    if (!expression) return [];
    const { span } = expression;
    const value = lowering.scalar(expression, lowering.top);
    const [domain] = domainsOf(value);
    if (domain) {
      const hint = `Take it at one point: \`at(${excerpt(span, 40)}, ${domain.name} = ...)\`.`;
      lowering.fail(
        "wrong-kind",
        span,
        `This varies along \`${domain.name}\`, but a column holds one number for each time.`,
        hint,
      );
    }
    const store: Store = { kind: "result", name: text, shape: [], span };
    return [{ store, indices: [], value }];
  });
}
