import { rewriteBlock, rewriteObservers, type Context, type Definition, type Model } from "../model.js";
import { domainsOf, postOrder, unknownsIn, type Domain, type Node } from "../symbolic/node.js";
import { rewriting, type Rewrite } from "../symbolic/rewrite.js";
import { separateFields } from "./arrays.js";
import { closeEquations } from "./conditions.js";
import { Line } from "./line.js";
import { inlineFluxes, splitHighOrders } from "./orders.js";
import { pairEquations } from "./pairing.js";

/** The method of lines: each field becomes an array over its mesh, and its equation a loop and up to two end rows. */
export function discretise(written: Model, context: Context): Model {
  if (written.domains.length === 0) return written;
  let model = written;
  for (const pass of [checkParameters, separateFields, inlineFluxes, splitHighOrders, layOut]) {
    if (!context.report.failed) model = pass(model, context);
  }
  return model;
}

/** A parameter is computed before the mesh, and so cannot be taken from it. */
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
  const paired = written.domains.map((domain) => pairEquations(domain, written, context));
  if (context.report.failed) return written;
  const { closures, spared } = closeEquations(paired.flat(), written, context);
  if (context.report.failed) return written;
  const model = { ...written, equations: [...written.equations, ...spared] };
  const resolve: Rewrite = rewriting(context.g, {
    after: (node) => {
      const [operand, from, to] = node.args;
      if (node.op === "at") return lines[node.domain.number].scheme.atPosition(operand, from);
      return node.op === "integral" ? lines[node.domain.number].scheme.integral(operand, from, to) : node;
    },
  });
  const changing = new Set(
    unknownsIn(model.equations.map(({ value }) => value)).flatMap(({ store, order }) => (order > 0 ? [store] : [])),
  );
  const fields = new Map(model.unknowns.map((unknown) => [unknown.store, unknown]));
  const around = { resolve, changing, fields, solvedFrom: new Map() };
  const lines = model.domains.map((domain, k) => {
    const own = closures.filter(({ boundary }) => boundary.domain === domain);
    return new Line(domain, paired[k], own, model, around, context);
  });
  for (const { ends } of lines) ends[0].checkCentre();
  return onMeshes(model, lines, resolve, context);
}

function onMeshes(model: Model, lines: readonly Line[], resolve: Rewrite, context: Context): Model {
  const lineOf = (node: Node): Line | undefined => lines[domainsOf(node)[0]?.number];
  const ends = lines.flatMap((line) => line.ends);
  const { initials, results, requirements, events } = rewriteObservers(model, resolve);
  const unknowns = [...model.unknowns, ...ends.flatMap((end) => end.unknowns)].map((unknown) => {
    const resolved = { ...unknown, value: resolve(unknown.value), scale: resolve(unknown.scale) };
    return unknown.store.domain ? lines[unknown.store.domain.number].unknown(resolved) : resolved;
  });
  const discrete: Model = {
    ...model,
    unknowns,
    equations: [
      ...model.equations.flatMap((block) => lineOf(block.value)?.equation(block) ?? rewriteBlock(block, resolve)),
      ...ends.flatMap((end) => end.equations()),
    ],
    boundaries: [],
    remeshings: model.remeshings.map((remeshing) => lines[remeshing.domain.number].remeshing(remeshing)),
    initials: initials.flatMap((block) => lineOf(block.value)?.initial(block) ?? block),
    results: [...model.remeshings.flatMap(({ domain }) => movingMesh(domain, results, context)), ...results].map(
      (result) => lineOf(result.value)?.result(result) ?? result,
    ),
    requirements: requirements.map((block) => lineOf(block.value)?.requirement(block) ?? block),
    events: events.map((event) => ({
      ...event,
      assignments: event.assignments.map((item) => lineOf(item.target)?.assignment(item) ?? item),
    })),
  };
  // The meshes' tables are known only now that everything has been put on them.
  return {
    ...discrete,
    prepared: [
      ...model.prepared,
      ...lines.flatMap(({ mesh }) => mesh.outline),
      ...lines.flatMap(({ mesh }) => mesh.derived),
    ],
  };
}

/** Where a mesh moves, the results that lie on it come with its points. */
function movingMesh(domain: Domain, results: readonly Definition[], { g }: Context): Definition[] {
  if (!results.some(({ value }) => domainsOf(value).includes(domain))) return [];
  const store = {
    kind: "result",
    name: domain.name,
    shape: [],
    description: "the mesh at this time",
    span: domain.span,
  } as const;
  return [{ store, indices: [], value: g.coordinate(domain) }];
}
