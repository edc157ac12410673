import { excerpt } from "../../grammar/source.js";
import type { Switch } from "../passes/structure/switches.js";
import { enclosing } from "../ir/intervals.js";
import { Uses, type Node, type Store } from "../ir/node.js";
import { rewriting } from "../ir/rewrite.js";
import { onMesh } from "../ir/shapes.js";
import { literal } from "./identifiers.js";
import { placeOf, shapeOf } from "./layout.js";
import { parameters } from "./module.js";
import { joined, type Emitted } from "./pieces.js";
import { commented, line, within, type Statement } from "./statements.js";
import { EVALUATION, type Writer } from "./writer.js";

/** Functions, and the property of the model that names them. */
export interface Feature extends Emitted {
  readonly property: string;
}

/** The switches, events and requirements that the model has. */
export function discontinuities(writer: Writer): Feature[] {
  const { switches, events, requirements } = writer.system;
  return [
    ...(switches.length > 0 ? [switchFunctions(writer)] : []),
    ...(events.length > 0 ? [eventFunctions(writer)] : []),
    ...(requirements.length > 0 ? [requirementFunction(writer)] : []),
  ];
}

const isTimed = ({ value }: Switch): boolean => !(value.uses & Uses.unknown);

function switchFunctions(writer: Writer): Feature {
  const { g, layout, system } = writer;
  const each = (switches: readonly Switch[], write: (item: Switch, at: Node) => Statement[]): Statement[] =>
    commented(
      switches.map((item) => ({ ...item, span: item.store.span })),
      (item) => writer.overElements(item, (address) => write(item, g.sub(address, layout.firstMode))),
    );
  const gauges = writer.function(
    {
      name: "gauges",
      doc: "For each jump or kink, the number whose sign or `floor` decides it.",
      parameters: EVALUATION,
    },
    each(system.switches, ({ value, active }, at) => [line`out[${at}] = ${g.select(active, value, g.number(NaN))};`]),
  );

  // Between switches every mode is held, and `bounds` has no state from which to compute it anyway.
  const frozen = rewriting(g, {
    before: (node) =>
      node.op !== "held" ? undefined : node.type === "condition" ? g.compare("==", node.args[0], g.one) : node.args[0],
  });
  const enclose = enclosing(
    g,
    new Map([[g.time, [g.time, g.placeholder("until")]]]),
    (node) => (node.uses & Uses.time) !== 0,
  );
  const timed = system.switches.filter(isTimed);
  const doc = "Encloses the gauges that depend on time alone, for all times from `t` to `until`.";
  const bounds =
    timed.length === 0
      ? undefined
      : writer.function(
          { name: "gaugeBounds", doc, parameters: parameters("t: number, until: number, data, low, high") },
          each(timed, ({ value }, at) =>
            enclose(frozen(value)).map((end, k) => line`${k === 0 ? "low" : "high"}[${at}] = ${end};`),
          ),
        );
  const list = system.switches.map((item) => ({
    ...placeOf(item.store.span),
    shape: shapeOf(item.store.shape),
    test: item.test,
    timed: isTimed(item) || undefined,
    triggers: item.triggers || undefined,
  }));
  return {
    ...joined([gauges, bounds]),
    property: `switches: { list: ${literal(list)}, gauges${bounds ? ", bounds: gaugeBounds" : ""} }`,
  };
}

function eventFunctions(writer: Writer): Feature {
  const { g, layout, system } = writer;
  const { events } = system;
  const conditions = writer.function(
    { name: "conditions", doc: "1 for each `when` whose condition holds, else 0.", parameters: EVALUATION },
    commented(events, ({ condition }, k) => [line`out[${k}] = ${g.select(condition, g.one, g.zero)};`]),
  );
  const fired: Store = {
    kind: "fired",
    name: "fired",
    shape: [{ from: 0, to: events.length - 1 }],
    span: events[0].span,
  };
  const doc = "Carries out the assignments of the events that fired. Each reads the values from before.";
  const fire = writer.function(
    {
      name: "fire",
      doc,
      parameters: parameters("t: number, state, rates, data, fired, stateAfter, dataAfter, assigned"),
    },
    commented(events, ({ assignments }, k) => {
      const writes = assignments.flatMap(({ space, target, value }) => {
        const at = layout.address(target);
        return within(
          g,
          space,
          target.store.kind === "discrete"
            ? [line`dataAfter[${at}] = ${value};`]
            : [line`stateAfter[${at}] = ${value};`, line`assigned[${at}] = 1;`],
        );
      });
      return within(g, { loops: [], filter: g.compare("==", g.element(fired, g.number(k)), g.one) }, writes);
    }),
  );
  const list = events.map(({ span, stops }) => ({ ...placeOf(span), stops: stops || undefined }));
  return { ...joined([conditions, fire]), property: `events: { list: ${literal(list)}, conditions, fire }` };
}

function requirementFunction(writer: Writer): Feature {
  const { g, system } = writer;
  const excess = writer.function(
    { name: "excess", doc: "For each `require`, by how much it is broken.", parameters: EVALUATION },
    commented(system.requirements, ({ space, value }, k) => {
      if (space.loops.length === 0) return [line`out[${k}] = ${value};`];
      return [line`out[${k}] = -Infinity;`, ...within(g, space, [line`out[${k}] = Math.max(out[${k}], ${value});`])];
    }),
  );
  const shapes = system.requirements.map(({ space }) => space.loops.map(({ index }) => index.axis));
  const searches = commented(system.requirements, ({ space, value }, k) => {
    if (!onMesh(shapes[k])) return [];
    const indices = space.loops.map(({ index }) => index);
    const offset = writer.context.shapes.offset(shapes[k], indices);
    const search = line`if ((${value}) > out[${2 * k}]) { out[${2 * k}] = ${value}; out[${2 * k + 1}] = ${offset}; }`;
    return [line`out[${2 * k}] = -Infinity;`, ...within(g, space, [search])];
  });
  const doc = "For each `require` on a mesh, its greatest excess and where that is.";
  const worst =
    searches.length > 0 ? writer.function({ name: "worst", doc, parameters: EVALUATION }, searches) : undefined;
  const list = system.requirements.map(({ span, note }, k) => ({
    ...placeOf(span),
    text: note ?? excerpt(span),
    shape: onMesh(shapes[k]) ? shapeOf(shapes[k]) : undefined,
  }));
  const property = `requirements: { list: ${literal(list)}, excess${worst ? ", worst" : ""} }`;
  return { ...joined([excess, worst]), property };
}
