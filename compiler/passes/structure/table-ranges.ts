import { rounded } from "../../../common/words.js";
import type { Span } from "../../../grammar/source.js";
import type { Block, Context, Definition, Model } from "../../ir/model.js";
import { outcomeFor } from "../../ir/conditions.js";
import type { Graph } from "../../ir/graph.js";
import { isReduction, postOrder, type Node } from "../../ir/node.js";
import { folding, type Rewrite } from "../../ir/rewrite.js";
import { slackOf } from "../../ir/tables/helpers.js";
import type { Table } from "../../ir/tables/pieces.js";

/**
 * Turns `outside = error` into requirements. A trial step may then look beyond the table, while a solution that goes
 * there fails with the time and the line. Only a branch that is taken counts.
 */
export function requireRanges(model: Model, { g, shapes }: Context): Model {
  if (!g.hasMade("lookup")) return model;
  const blockOf = ({ store, indices, value }: Definition): Block => ({
    space: shapes.space(indices),
    value,
    span: store.span,
  });
  const single = (value: Node, span: Span): Block => ({ space: g.once, value, span });
  const always = [
    ...model.equations,
    ...model.requirements,
    ...model.results.map(blockOf),
    ...model.events.map(({ condition, span }) => single(condition, span)),
  ];
  const once = [...model.initials, ...[...model.unknowns, ...model.prepared].map(blockOf)];
  const assignments = model.events.flatMap((event) => event.assignments);
  const nodes = postOrder([...always, ...once, ...assignments].map(({ value }) => value));
  const tables = new Set(nodes.flatMap((node) => (node.op === "lookup" ? node.table : [])));
  const start = g.element((model.prepared.find(({ store }) => store.kind === "interval") as Definition).store);
  const isStart = g.compare("==", g.time, start);

  let { requirements, events } = model;
  for (const table of [...tables].filter(({ outside }) => outside === "error")) {
    const excess = excessOver(g, table);
    const range = `${rounded(table.from, 12)} .. ${rounded(table.to, 12)}`;
    const note = `the table ${table.name} is read within ${range}`;
    const checks = (blocks: readonly Block[], when: Node): Block[] =>
      blocks
        .map(({ space, value, span }) => ({ space, value: g.select(when, excess(value), g.zero), span, note }))
        .filter(({ value }) => value !== g.zero);
    requirements = [...requirements, ...checks(always, g.true), ...checks(once, isStart)];
    // Requirements are not checked while an event fires, so a value that it reads beyond the table becomes NaN.
    const checked = (value: Node): Node => g.select(g.compare("<", g.zero, excess(value)), g.number(NaN), value);
    events = events.map((event) => ({
      ...event,
      assignments: event.assignments.map((assignment) => ({ ...assignment, value: checked(assignment.value) })),
    }));
  }
  return { ...model, requirements, events };
}

/** How far beyond a table an expression reads it; zero if it does not. */
function excessOver(g: Graph, table: Table): Rewrite {
  const [from, to] = [table.from - slackOf(table), table.to + slackOf(table)];
  const larger = (a: Node, b: Node): Node => (a === g.zero ? b : b === g.zero ? a : g.call("max", a, b));
  return folding<Node>(
    () => undefined,
    (node, inner) => {
      const [first, last] = node.args;
      if (isReduction(node)) return g.reduce("sum", { index: node.index, from: first, to: last }, inner[2]);
      const reached = inner.map((excess, k) => {
        const outcome = outcomeFor(node, k);
        return outcome === undefined ? excess : g.select(outcome ? first : g.not(first), excess, g.zero);
      });
      if (node.op === "lookup" && node.table === table && node.args.length === 1)
        reached.push(g.call("max", g.call("max", g.sub(g.number(from), first), g.shift(first, -to)), g.zero));
      return reached.reduce(larger, g.zero);
    },
  );
}
