import type { Definition } from "../ir/model.js";
import { parameters } from "./module.js";
import { joined, type Emitted } from "./pieces.js";
import { commentText } from "./identifiers.js";
import { commented, line, within, type Statement } from "./statements.js";
import { EVALUATION, type Writer } from "./writer.js";

/** `prepare`, `start` and `report`: what goes into a solve and what comes out. */
export function valueFunctions(writer: Writer): Emitted {
  const { g, system } = writer;
  const noteOn = ({ store }: Definition): string =>
    store.kind === "derived" && store.name === "fixed" ? "" : ` // ${commentText(store.name)}`;

  const preparation = (definition: Definition): readonly Statement[] => {
    const { store, value, flags } = definition;
    const note = noteOn(definition);
    const writes = writer.overElements(definition, (at) => [
      store.kind === "param"
        ? line`if (Number.isNaN(data[${at}])) data[${at}] = ${value};${note}`
        : line`data[${at}] = ${value};${note}`,
    ]);
    return flags ? [{ kind: "block", body: writes }] : writes;
  };
  const meshesDone =
    system.domains.length > 0 ? system.prepared.findLastIndex(({ store }) => store.kind === "mesh") + 1 : Infinity;
  const prepare = writer.function(
    {
      name: "prepare",
      doc: "Computes what is fixed for one solve. A parameter that is not NaN was set by the caller.",
      parameters: parameters("data"),
      isExported: false,
    },
    system.prepared.slice(0, meshesDone).flatMap(preparation),
    { writesData: true },
  );
  const derive =
    system.domains.length === 0
      ? undefined
      : writer.function(
          {
            name: "derive",
            doc: "Computes what follows from the meshes.",
            parameters: parameters("data"),
            isExported: false,
          },
          system.prepared.slice(meshesDone).flatMap(preparation),
          { writesData: true },
        );

  const limits =
    system.limits.length === 0
      ? undefined
      : writer.function(
          {
            name: "checkLimits",
            doc: "1 for each of `limits` that the parameters break.",
            parameters: parameters("data, out"),
            isExported: false,
          },
          system.limits.flatMap(({ holds }, k) =>
            within(g, { loops: [], filter: g.not(holds) }, [line`out[${k}] = 1;`]),
          ),
        );

  const start = writer.function(
    {
      name: "start",
      doc: "The start values and guesses, and the typical sizes that are not 1.",
      parameters: parameters("t: number, data, state, scale"),
      isExported: false,
    },
    system.unknowns.flatMap((unknown) =>
      writer.overElements(unknown, (at) => [
        line`state[${at}] = ${unknown.value};${noteOn(unknown)}`,
        ...(unknown.scale === g.one ? [] : [line`scale[${at}] = ${unknown.scale};`]),
      ]),
    ),
  );

  const isCopy = ({ value }: Definition): boolean => value.op === "element";
  const report = writer.function(
    { name: "report", doc: "The results at one time.", parameters: EVALUATION, isExported: false },
    system.results.flatMap((result) => {
      const writes = writer.overElements(result, (at) => [line`out[${at}] = ${result.value};`]);
      return isCopy(result) ? writes : commented([result.store], () => writes);
    }),
  );
  return joined([prepare, derive, limits, start, report]);
}
