import { vector } from "../ir/code/build.js";
import type { Definition } from "../ir/model.js";
import { Uses, valueOf } from "../ir/node.js";
import { commented, within, write, type Action } from "./actions.js";
import { commentText } from "./identifiers.js";
import { placeOf } from "./layout.js";
import type { Feature } from "./module.js";
import { DATA, EVALUATION, OUT, STATE, TIME } from "./parameters.js";
import { UNORDERED, type Writer } from "./writer.js";

const SCALE = vector("scale");

const noteOn = ({ store }: Definition): string | undefined =>
  store.kind === "derived" && store.name === "fixed" ? undefined : commentText(store.name);

/** `prepare`, `derive` and the limits: all that is fixed for one solve. */
export function dataFeature(writer: Writer): Feature {
  const { g, system } = writer;
  const preparation = (definition: Definition): readonly Action[] => {
    const { store, value, flags } = definition;
    const more = { note: noteOn(definition), over: store.kind === "param" ? ("unset" as const) : undefined };
    const writes = writer.overElements(definition, (at) => [write(DATA, at, value, more)]);
    return flags ? [{ kind: "block", body: writes }] : writes;
  };
  const hasMeshes = system.domains.length > 0;
  const meshesDone = hasMeshes ? system.prepared.findLastIndex(({ store }) => store.kind === "mesh") + 1 : Infinity;
  // A flag must see its parameter before that gets a default.
  const hasFlags = system.prepared.some(({ flags }) => flags);
  const prepare = writer.function(
    {
      name: "prepare",
      doc: "Computes what is fixed for one solve. A parameter that is not NaN was set by the caller.",
      parameters: [DATA],
    },
    () => system.prepared.slice(0, meshesDone).flatMap(preparation),
    { writesData: true, mayMove: ({ value }) => !hasFlags && value.op === "number" },
  );
  const derive = hasMeshes
    ? writer.function(
        { name: "derive", doc: "Computes what follows from the meshes.", parameters: [DATA] },
        () => system.prepared.slice(meshesDone).flatMap(preparation),
        { writesData: true },
      )
    : undefined;
  const check =
    system.limits.length === 0
      ? undefined
      : writer.function(
          { name: "checkLimits", doc: "1 for each of `limits` that the parameters break.", parameters: [DATA, OUT] },
          () =>
            system.limits.flatMap(({ holds }, k) =>
              within(g, { loops: [], filter: g.not(holds) }, [write(OUT, g.number(k), g.one)]),
            ),
        );
  const list = system.limits.map(({ span, message }) => ({ ...placeOf(span), message }));
  const compensation = system.compensation && valueOf(writer.layout.addressAt(system.compensation, []));
  return {
    procedures: [prepare, derive, check],
    members: { prepare, derive, compensation, limits: check && { list, check } },
  };
}

export function startFeature(writer: Writer): Feature {
  const { g, system } = writer;
  const start = writer.function(
    {
      name: "start",
      doc: "The start values and guesses, and the typical sizes that are not 1.",
      parameters: [TIME, DATA, STATE, SCALE],
    },
    () =>
      system.unknowns.flatMap((unknown) =>
        writer.overElements(unknown, (at) => [
          write(STATE, at, unknown.value, { note: noteOn(unknown) }),
          ...(unknown.scale === g.one ? [] : [write(SCALE, at, unknown.scale)]),
        ]),
      ),
    UNORDERED,
  );
  return { procedures: [start], members: { start } };
}

export function reportFeature(writer: Writer): Feature {
  const { results } = writer.system;
  const report = writer.function(
    { name: "report", doc: "The results at one time.", parameters: EVALUATION },
    () =>
      results.flatMap((result) => {
        const writes = writer.overElements(result, (at) => [write(OUT, at, result.value)]);
        return result.value.op === "element" ? writes : commented([result.store], () => writes);
      }),
    UNORDERED,
  );
  const reportsTime = results.some(({ value }) => value.uses & Uses.time) || undefined;
  return { procedures: [report], members: { report, reportsTime } };
}
