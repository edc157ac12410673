import { rewriteObservers, type Context, type Definition, type Model } from "../../ir/model.js";
import { domainsOf, postOrder, unknownsIn, type Domain, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { separateFields } from "./arrays.js";
import { closeEquations } from "./conditions.js";
import type { Surroundings } from "./ends.js";
import { namesOf } from "./fields.js";
import { inlineFluxes } from "./fluxes.js";
import { Grid } from "./grid.js";
import { Line } from "./line.js";
import { splitHighOrders } from "./orders.js";
import { pairEquations } from "./pairing.js";
import { Pins } from "./pins.js";
import { atPosition, integral } from "./positions.js";
import { Regions } from "./regions.js";
import { markSaturating } from "./saturation.js";
import { adoptConditions } from "./surfaces.js";
import { resolutionOf } from "./resolution.js";

/** The method of lines: each field becomes an array over its meshes, and its equation loops over their parts. */
export function discretise(written: Model, context: Context): Model {
  if (written.domains.length === 0) return written;
  let model = written;
  for (const pass of [
    checkParameters,
    checkMotion,
    separateFields,
    adoptConditions,
    inlineFluxes,
    markSaturating,
    splitHighOrders,
    layOut,
  ]) {
    if (!context.report.failed) model = pass(model, context);
  }
  return model;
}

/** Results on a moving mesh are reported with its points, so such a field may have no second domain. */
function checkMotion(model: Model, { report }: Context): Model {
  for (const { domains = [], name, span } of model.results.map(({ store }) => store)) {
    if (domains.length < 2 || !model.remeshings.some(({ domain }) => domains.includes(domain))) continue;
    const message = `\`remesh\` works in one dimension only, and \`${name}\` varies along ${namesOf(domains)}.`;
    report.error("unsupported", span, message, "Take all but one of them at a position, with `at`.");
  }
  return model;
}

/** Parameters are computed before the mesh, so they may not depend on it. */
function checkParameters(model: Model, { report }: Context): Model {
  for (const { store, value } of model.prepared) {
    if (!postOrder([value]).some((part) => part.op === "at" || part.op === "integral")) continue;
    report.error(
      "not-constant",
      store.span,
      `\`${store.name}\` cannot depend on the mesh, as \`at\` and \`integral\` do.`,
      "Declare it with `let`.",
    );
  }
  return model;
}

function layOut(written: Model, context: Context): Model {
  const paired = pairEquations(written, context);
  if (context.report.failed) return written;
  const { closures, spared } = closeEquations(paired, written, context);
  if (context.report.failed) return written;
  const model = { ...written, equations: [...written.equations, ...spared] };
  const resolve: Rewrite = rewriting(context.g, {
    after: (node) => {
      const [operand, from, to] = node.args;
      if (node.op === "at") return atPosition(lines[node.domain.number].scheme, operand, from);
      return node.op === "integral" ? integral(lines[node.domain.number].scheme, operand, from, to) : node;
    },
  });
  const stores = new Map<Store, Store>();
  const storeOf = (field: Store): Store => {
    const shape = (field.domains ?? []).map(({ number }) => lines[number].axisOf(field));
    if (!stores.has(field)) stores.set(field, { ...field, domains: undefined, shape });
    return stores.get(field) as Store;
  };
  const changing = new Set(
    unknownsIn(model.equations.map(({ value }) => value)).flatMap(({ store, order }) => (order > 0 ? [store] : [])),
  );
  const fields = new Map(model.unknowns.map((unknown) => [unknown.store, unknown]));
  const around = { resolve, storeOf, changing, fields, solvedFrom: new Map() };
  const lines: Line[] = model.domains.map((domain) => {
    const equations = paired.filter((equation) => equation.domain === domain);
    const own = closures.filter(({ boundary }) => boundary.domain === domain);
    return new Line(domain, equations, own, model, around, context);
  });
  for (const { ends } of lines) ends[0].checkCentre();
  for (const line of lines) line.checkFaces(closures, model);
  return onMeshes(model, lines, around, context);
}

function onMeshes(model: Model, lines: readonly Line[], around: Surroundings, context: Context): Model {
  const { resolve } = around;
  const pins = new Pins(lines, around, context);
  const grid = new Grid(lines, pins, around, context);
  const regions = new Regions(lines, pins, around, context);
  const ends = lines.flatMap((line) => line.ends);
  const { initials, results, requirements, events } = rewriteObservers(model, resolve);
  const laidOut: Model = {
    ...model,
    unknowns: [...model.unknowns, ...ends.flatMap((end) => end.unknowns)].map((unknown) =>
      grid.unknown({ ...unknown, value: resolve(unknown.value), scale: resolve(unknown.scale) }),
    ),
    equations: [
      ...model.equations.flatMap((block) => regions.equation(block)),
      ...ends.flatMap((end) =>
        end.unsolved.flatMap((closure) => (closure.gradientOf ? grid.gradientRow(closure) : [])),
      ),
    ],
    boundaries: [],
    resolution: resolutionOf(model, lines, grid, resolve, context),
    remeshings: model.remeshings.map((remeshing) => lines[remeshing.domain.number].remeshing(remeshing)),
    initials: initials.flatMap((block) => regions.initial(block)),
    results: [...model.remeshings.flatMap(({ domain }) => movingMesh(domain, results, context)), ...results].map(
      (result) => grid.result(result),
    ),
    requirements: requirements.map((block) => grid.requirement(block)),
    events: events.map((event) => ({ ...event, assignments: event.assignments.map((item) => grid.assignment(item)) })),
  };
  const discrete = lines.length > 1 ? rewriteObservers(laidOut, (node) => pins.settle(node)) : laidOut;
  // The tables that each mesh needs are known only once everything has been discretised.
  return {
    ...discrete,
    prepared: [
      ...model.prepared,
      ...lines.flatMap(({ mesh }) => mesh.outline),
      ...lines.flatMap(({ mesh }) => mesh.derived),
    ],
  };
}

/** The points of a moving mesh, as an extra result, if any result lies on it. */
function movingMesh(domain: Domain, results: readonly Definition[], { g }: Context): Definition[] {
  if (!results.some(({ value }) => domainsOf(value).includes(domain))) return [];
  const store = {
    kind: "result",
    name: domain.name,
    shape: [],
    domains: [domain],
    description: "the mesh at this time",
    span: domain.span,
  } as const;
  return [{ store, indices: [], value: g.coordinate(domain) }];
}
