import type { Result, Slot, Unknown } from "../../runtime/core/contract.js";
import type { Procedure } from "../ir/code/form.js";
import type { Context, Definition } from "../ir/model.js";
import type { Store } from "../ir/node.js";
import { fixedLength, onMesh } from "../ir/shapes.js";
import type { Guards } from "../passes/guards/guards.js";
import type { System } from "../passes/structure/system.js";
import { domainFeature } from "./domains.js";
import { EquationWriter } from "./equations.js";
import { eventFeatures } from "./events.js";
import { gridKernel } from "./grid/kernel.js";
import { guardFeatures } from "./guards.js";
import { commentText } from "./identifiers.js";
import { placeOf, shapeOf } from "./layout.js";
import { described, type Description, type Feature, type InterfaceCode, type ModuleCode } from "./module.js";
import { sensitivityFeatures } from "./sensitivities.js";
import { dataFeature, reportFeature, startFeature } from "./values.js";
import { wasmCode } from "./wasm/module.js";
import { Writer } from "./writer.js";

/** The modules of a compiled model. No function's code is built until a printer or a solve asks for it. */
export function emit(system: System, guards: Guards, context: Context): ModuleCode[] {
  const writer = new Writer(system, context);
  const main = new EquationWriter(system.equations, "", writer);
  const initial = system.initials.length > 0 ? new EquationWriter(system.initials, "initial", writer) : undefined;
  const [{ rhs, residual }, initialResidual] = [main.residual(), initial?.residual().residual];
  const [{ pattern, jacobian, mass }, initialJacobians] = [main.jacobians(), initial?.jacobians()];
  const [timePartial, gershgorin, kernel] = [main.timePartial(), main.gershgorin(), gridKernel(writer)];
  const [data, start, report, domains] = [dataFeature, startFeature, reportFeature, domainFeature].map((of) =>
    of(writer),
  );
  const events = [...eventFeatures(writer), ...guardFeatures(writer, guards), ...sensitivityFeatures(writer)];

  const residuals = present([rhs, residual, initialResidual]);
  const jacobians = present([jacobian, mass, timePartial, initialJacobians?.jacobian, initialJacobians?.mass]);
  const value: Description = {
    contract: 1,
    name: system.name,
    defaults: described(system.defaults),
    ...domains.members,
    slots: described(slots(writer.layout.slots)),
    unknowns: described(unknowns(system)),
    results: described(system.results.map(resultOf)),
    ...data.members,
    ...start.members,
    equations: { rows: described(main.rows()), residual, pattern, jacobian, mass },
    rhs,
    gershgorin,
    invariants: described(main.invariants()),
    timePartial,
    constantMass: system.constantMass,
    constantJacobian: system.constantJacobian,
    initial: initial && { rows: described(initial.rows()), residual: initialResidual, ...initialJacobians },
    ...report.members,
    ...Object.assign({}, ...events.map(({ members }) => members)),
    wasm: {
      functions: Object.entries({ residual: residuals, jacobian: jacobians, events: proceduresOf(events) })
        .filter(([, procedures]) => procedures.length > 0)
        .map(([name, procedures]) => ({
          module: wasmCode(name, procedures),
          replaces: Object.fromEntries(procedures.map((procedure) => [procedure.name, procedure])),
        })),
      grid: kernel && wasmCode("grid", [kernel], true),
    },
  };
  const doc = system.description && commentText(system.description);
  return [
    { stem: "residual", procedures: residuals },
    { stem: "jacobian", procedures: [...jacobians, ...present([pattern, initialJacobians?.pattern, gershgorin])] },
    { stem: "events", procedures: proceduresOf(events) },
    {
      stem: "index",
      procedures: proceduresOf([data, start, report, domains]),
      model: { doc, value, interfaces: () => interfaces(system) },
    },
  ].filter(({ procedures }) => procedures.length > 0);
}

function present(procedures: readonly (Procedure | undefined)[]): Procedure[] {
  return procedures.filter((procedure) => procedure !== undefined);
}

function proceduresOf(features: readonly Feature[]): Procedure[] {
  return present(features.flatMap(({ procedures }) => procedures));
}

/** What only generated code reads is listed in bulk. */
function slots(stores: readonly Store[]): Slot[] {
  const isInternal = ({ kind }: Store): boolean => kind === "derived" || kind === "offset";
  const bulk = stores.filter((store) => isInternal(store) && !onMesh(store.shape));
  const length = bulk.reduce((sum, { shape }) => sum + fixedLength(shape), 0);
  return stores.flatMap((store): Slot[] => {
    if (!isInternal(store) || onMesh(store.shape))
      return [
        {
          name: store.name,
          role: isInternal(store) ? "derived" : (store.kind as Slot["role"]),
          shape: shapeOf(store.shape),
        },
      ];
    return store === bulk[0] ? [{ name: "fixed", role: "derived", shape: [{ from: 1, to: length }] }] : [];
  });
}

function resultOf({ store, value }: Definition): Result {
  const isUnknown = value.op === "element" && value.store.kind === "unknown";
  return { name: store.name, shape: shapeOf(store.shape), ...(!isUnknown && placeOf(store.span)) };
}

function unknowns(system: System): Unknown[] {
  const numbers = new Map(system.unknowns.map(({ store }, k) => [store, k]));
  return system.unknowns.map(({ store, given, auxiliary, content, saturates, link }) => ({
    name: store.name,
    shape: shapeOf(store.shape),
    ...placeOf(store.span),
    given: given || undefined,
    auxiliary,
    content,
    saturates,
    link: link && { to: numbers.get(link.to) as number, offset: link.offset },
  }));
}

function interfaces(system: System): InterfaceCode[] {
  const nested = ({ shape }: Store, wrap: (inner: string) => string): string => shape.reduce(wrap, "number");
  const property = (store: Store, type: string, isOptional: boolean): InterfaceCode["properties"][number] => {
    const ranges =
      onMesh(store.shape) || store.shape.length === 0
        ? ""
        : `Indices ${store.shape.map(({ from, to }) => `${from}..${to}`).join(", ")}, here from 0.`;
    const doc = [store.description, ranges].filter(Boolean).join(" — ");
    return { name: JSON.stringify(store.name), type, isOptional, doc: doc === "" ? undefined : commentText(doc) };
  };
  const params = system.prepared.map(({ store }) => store).filter(({ kind }) => kind === "param");
  const paramType = (store: Store): string =>
    store.shape.length === 0 ? "number" : `number | ${nested(store, (inner) => `readonly (${inner})[]`)}`;
  return [
    {
      name: "Params",
      doc: "What a solve may set.",
      properties: params.map((store) => property(store, paramType(store), true)),
    },
    {
      name: "State",
      doc: "The results at one time.",
      properties: system.results.map(({ store }) =>
        property(
          store,
          nested(store, (inner) => `${inner}[]`),
          false,
        ),
      ),
    },
  ];
}
