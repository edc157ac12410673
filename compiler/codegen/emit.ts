import type { Slot, Unknown } from "../../runtime/core/contract.js";
import type { Context } from "../ir/model.js";
import { elementName } from "../passes/structure/incidence.js";
import type { System } from "../passes/structure/system.js";
import { Uses, type Store } from "../ir/node.js";
import { fixedLength, onMesh } from "../ir/shapes.js";
import { discontinuities } from "./events.js";
import { domainsOf } from "./domains.js";
import { EquationWriter } from "./equations.js";
import { commentText, literal } from "./identifiers.js";
import { placeOf, shapeOf } from "./layout.js";
import { straightLineLU } from "./lu.js";
import type { InterfaceCode, ModuleCode } from "./module.js";
import { joined } from "./pieces.js";
import { sensitivityFeatures } from "./sensitivities.js";
import { valueFunctions } from "./values.js";
import { kernels } from "./grid/kernel.js";
import { Writer } from "./writer.js";

/** The modules of a compiled model, each after those that it imports. */
export function emit(system: System, context: Context): ModuleCode[] {
  const writer = new Writer(system, context);
  const main = new EquationWriter(system.equations, "", writer);
  const initial = system.initials.length > 0 ? new EquationWriter(system.initials, "initial", writer) : undefined;
  const timePartial = main.timePartial();
  const domains = domainsOf(writer);
  const features = [...discontinuities(writer), ...sensitivityFeatures(writer)];
  const lu = generatedLU(main, writer);
  const gershgorin = main.gershgorin();
  const kernel = kernels(writer);

  const describe = (equations: EquationWriter): string => {
    const functions = ["residual", "pattern", "jacobian", ...(equations.hasMass ? ["mass"] : [])];
    const properties = functions.map((stem) =>
      equations.name(stem) === stem ? stem : `${stem}: ${equations.name(stem)}`,
    );
    return `{\nrows: ${literal(equations.rows())},\n${properties.join(",\n")} }`;
  };
  const properties = [
    "contract: 1",
    `name: ${literal(system.name)}`,
    `defaults: ${literal(system.defaults)}`,
    `domains: ${domains.list}`,
    `slots: ${literal(slots(writer.layout.slots))}`,
    `unknowns: ${literal(unknowns(system))}`,
    `results: ${literal(system.results.map(({ store }) => ({ name: store.name, shape: shapeOf(store.shape) })))}`,
    "prepare",
    system.domains.length > 0 && "derive",
    system.limits.length > 0 &&
      `limits: { list: ${literal(system.limits.map(({ span, message }) => ({ ...placeOf(span), message })))}, check: checkLimits }`,
    "start",
    `equations: ${describe(main)}`,
    system.isExplicit && "rhs",
    gershgorin && "gershgorin",
    kernel?.property,
    timePartial && "timePartial",
    `constantMass: ${system.constantMass}`,
    `constantJacobian: ${system.constantJacobian}`,
    initial && `initial: ${describe(initial)}`,
    "report",
    system.results.some(({ value }) => value.uses & Uses.time) && "reportsTime: true",
    lu && `lu: { length: ${lu.length}, factor, solve, factorComplex, solveComplex }`,
    ...features.map(({ property }) => property),
  ];
  const doc = system.description && commentText(system.description);
  const modules: ModuleCode[] = [
    { stem: "residual", ...joined([main.residual(), initial?.residual()]) },
    { stem: "jacobian", ...joined([main.jacobians(), timePartial, gershgorin, initial?.jacobians()]) },
    { stem: "lu", ...joined([lu]) },
    { stem: "kernels", ...joined([kernel]) },
    { stem: "events", ...joined(features) },
    {
      stem: "index",
      interfaces: interfaces(system),
      ...joined([valueFunctions(writer), domains]),
      main: {
        name: "model",
        doc,
        type: "Model<Params, State>",
        value: `{\n${properties.filter(Boolean).join(",\n")} }`,
        isExported: false,
      },
    },
  ];
  return [writer.support.module(), ...modules].filter(
    ({ functions, constants }) => functions.length + constants.length > 0,
  );
}

function generatedLU({ fixedEntries }: EquationWriter, { g, system }: Writer): ReturnType<typeof straightLineLU> {
  if (!fixedEntries || system.unknowns.some(({ link }) => link)) return undefined;
  const names = system.unknowns.flatMap(({ store }) =>
    Array.from({ length: fixedLength(store.shape) }, (_, offset) => commentText(elementName(store, offset))),
  );
  return straightLineLU(g, names.length, fixedEntries, names);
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

function unknowns(system: System): Unknown[] {
  const numbers = new Map(system.unknowns.map(({ store }, k) => [store, k]));
  return system.unknowns.map(({ store, given, auxiliary, link }) => ({
    name: store.name,
    shape: shapeOf(store.shape),
    ...placeOf(store.span),
    given: given || undefined,
    auxiliary,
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
