import { excerpt } from "../../grammar/source.js";
import { add, compare, load, store, vector, when } from "../ir/code/build.js";
import type { Procedure, Vector } from "../ir/code/form.js";
import { byTime } from "../ir/derivatives.js";
import { enclosing } from "../ir/intervals.js";
import { Uses, type Node, type Store } from "../ir/node.js";
import { rewriting } from "../ir/rewrite.js";
import { onMesh } from "../ir/shapes.js";
import type { Switch } from "../passes/structure/switches.js";
import { commented, within, write, type Action } from "./actions.js";
import { placeOf, shapeOf } from "./layout.js";
import { described, type Feature } from "./module.js";
import { DATA, EVALUATION, OUT, RATES, STATE, TIME, UNTIL } from "./parameters.js";
import { describeEvents } from "./whens.js";
import { UNORDERED, type Writer } from "./writer.js";

const [LOW, HIGH] = ["low", "high"].map(vector);
const [FIRED, STATE_AFTER, DATA_AFTER, ASSIGNED] = ["fired", "stateAfter", "dataAfter", "assigned"].map(vector);

/** The switches, events and requirements that the model has. */
export function eventFeatures(writer: Writer): Feature[] {
  const { switches, events, requirements } = writer.system;
  return [
    ...(switches.length > 0 ? [switchFeature(writer)] : []),
    ...(events.length > 0 ? [whenFeature(writer)] : []),
    ...(requirements.length > 0 ? [requirementFeature(writer)] : []),
  ];
}

/** Runs `body` for each mode of some switches, given its offset among all the modes. */
export function overModes(
  writer: Writer,
  switches: readonly Switch[],
  body: (item: Switch, at: Node) => readonly Action[],
): Action[] {
  return commented(
    switches.map((item) => ({ ...item, span: item.store.span })),
    (item) => writer.overElements(item, (address) => body(item, writer.g.sub(address, writer.layout.firstMode))),
  );
}

const isTimed = ({ value }: Switch): boolean => !(value.uses & Uses.unknown);

function switchFeature(writer: Writer): Feature {
  const { g, system } = writer;
  const eventFunctions = writer.function(
    {
      name: "eventFunctions",
      doc: "For each jump or kink, the number whose sign or `floor` decides it.",
      parameters: EVALUATION,
    },
    () =>
      overModes(writer, system.switches, ({ value, active }, at) => [
        write(OUT, at, g.select(active, value, g.number(NaN))),
      ]),
    UNORDERED,
  );

  // Between switches every mode is held, and `bounds` has no state from which to compute it anyway.
  const frozen = rewriting(g, {
    before: (node) =>
      node.op !== "held" ? undefined : node.type === "condition" ? g.compare("==", node.args[0], g.one) : node.args[0],
  });
  const until = g.placeholder("until");
  const enclose = enclosing(g, new Map([[g.time, [g.time, until]]]), (node) => (node.uses & Uses.time) !== 0);
  const timed = system.switches.filter(isTimed);
  const doc = "Encloses the event functions that depend on time alone, for all times from `t` to `until`.";
  const bounds =
    timed.length === 0
      ? undefined
      : writer.function(
          { name: "eventBounds", doc, parameters: [TIME, UNTIL, DATA, LOW, HIGH] },
          () =>
            overModes(writer, timed, ({ value }, at) =>
              enclose(frozen(value)).map((end, k) => write([LOW, HIGH][k], at, end)),
            ),
          { ...UNORDERED, given: new Map([[until, UNTIL]]) },
        );
  const rates = system.switches.some(({ jumps }) => jumps) ? ratesFunction(writer) : undefined;
  const list = system.switches.map((item) => ({
    ...placeOf(item.store.span),
    shape: shapeOf(item.store.shape),
    test: item.test,
    timed: isTimed(item) || undefined,
    triggers: item.triggers || undefined,
    jumps: item.jumps || undefined,
  }));
  return {
    procedures: [eventFunctions, rates, bounds],
    members: { switches: { list: described(list), gauges: eventFunctions, rates, bounds } },
  };
}

function ratesFunction(writer: Writer): Procedure {
  const { g, system } = writer;
  const doc = "The time derivative of each event function that holds an unknown, and no derivative of one.";
  const actions = (): Action[] => {
    const [rateOf, none] = [byTime(g), g.number(NaN)];
    return overModes(
      writer,
      system.switches.filter((item) => !isTimed(item)),
      ({ value, active }, at) => [
        write(OUT, at, value.uses & Uses.rate ? none : g.select(active, rateOf(value), none)),
      ],
    );
  };
  return writer.function({ name: "eventRates", doc, parameters: EVALUATION }, actions, UNORDERED);
}

function whenFeature(writer: Writer): Feature {
  const { g, layout, system } = writer;
  const { events } = system;
  const conditions = writer.function(
    { name: "conditions", doc: "1 for each `when` whose condition holds, else 0.", parameters: EVALUATION },
    () => commented(events, ({ condition }, k) => [write(OUT, g.number(k), g.select(condition, g.one, g.zero))]),
    UNORDERED,
  );
  const fired: Store = {
    kind: "work",
    name: "fired",
    shape: [{ from: 0, to: events.length - 1 }],
    span: events[0].span,
  };
  writer.vectors.bind(fired, FIRED);
  const fire = writer.function(
    {
      name: "fire",
      doc: "Carries out the assignments of the events that fired. Each reads the values from before.",
      parameters: [TIME, STATE, RATES, DATA, FIRED, STATE_AFTER, DATA_AFTER, ASSIGNED],
    },
    () =>
      commented(events, ({ assignments }, k) => {
        const writes = assignments.flatMap(({ space, target, value, isIncrement }) => {
          const at = layout.address(target);
          const assign = isIncrement ? increase : write;
          return within(
            g,
            space,
            target.store.kind === "discrete"
              ? [assign(DATA_AFTER, at, value)]
              : [assign(STATE_AFTER, at, value), write(ASSIGNED, at, g.one)],
          );
        });
        return within(g, { loops: [], filter: g.compare("==", g.element(fired, g.number(k)), g.one) }, writes);
      }),
  );
  const list = described(describeEvents(events));
  return { procedures: [conditions, fire], members: { events: { list, conditions, fire } } };
}

function increase(target: Vector, at: Node, by: Node): Action {
  return {
    kind: "code",
    offsets: [at],
    values: [by],
    build: ([offset], [value]) => [store(target, offset, add(load(target, offset), value))],
  };
}

function requirementFeature(writer: Writer): Feature {
  const { g, system } = writer;
  const least = g.number(-Infinity);
  const excess = writer.function(
    { name: "excess", doc: "For each `require`, by how much it is broken.", parameters: EVALUATION },
    () =>
      commented(system.requirements, ({ space, value }, k) => {
        const at = g.number(k);
        if (space.loops.length === 0) return [write(OUT, at, value)];
        return [write(OUT, at, least), ...within(g, space, [write(OUT, at, value, { over: "smaller" })])];
      }),
    UNORDERED,
  );
  const shapes = system.requirements.map(({ space }) => space.loops.map(({ index }) => index.axis));
  const search = (): Action[] =>
    commented(system.requirements, ({ space, value }, k) => {
      if (!onMesh(shapes[k])) return [];
      const offset = writer.context.shapes.offset(
        shapes[k],
        space.loops.map(({ index }) => index),
      );
      const record: Action = {
        kind: "code",
        offsets: [offset],
        // Twice, so that it is computed once, into a variable.
        values: [value, value],
        build: ([at], [own]) => [
          when(compare(own, ">", load(OUT, 2 * k)), store(OUT, 2 * k, own), store(OUT, 2 * k + 1, at)),
        ],
      };
      return [write(OUT, g.number(2 * k), least), ...within(g, space, [record])];
    });
  const doc = "For each `require` on a mesh, its greatest excess and where that is.";
  const worst = shapes.some(onMesh)
    ? writer.function({ name: "worst", doc, parameters: EVALUATION }, search)
    : undefined;
  const list = system.requirements.map(({ span, note }, k) => ({
    ...placeOf(span),
    text: note ?? excerpt(span),
    shape: onMesh(shapes[k]) ? shapeOf(shapes[k]) : undefined,
  }));
  return { procedures: [excess, worst], members: { requirements: { list: described(list), excess, worst } } };
}
