import type { Span } from "../../../grammar/source.js";
import type { FunctionName } from "../../ir/functions.js";
import type { Graph } from "../../ir/graph.js";
import type { Context, Model, MeshResolution } from "../../ir/model.js";
import { domainsOf, postOrder, Uses, type Domain, type Node, type Store } from "../../ir/node.js";
import type { Rewrite } from "../../ir/rewrite.js";
import type { Grid } from "./grid.js";
import type { Line } from "./line.js";
import { differentiatedIn, slopesIn, storesIn } from "./terms.js";

/** Each has code of its own, and a model with more has many of one kind. */
const MOST_PROFILES = 24;
/** These make no narrow peak out of an argument that has none. */
const GENTLE: readonly FunctionName[] = ["sin", "cos", "sqrt", "cbrt", "log", "log10", "log2"];

type Profile = MeshResolution["profiles"][number];

/** What the runtime looks at to judge the meshes. `model` is still as written, with its fields. */
export function resolutionOf(
  model: Model,
  lines: readonly Line[],
  grid: Grid,
  resolve: Rewrite,
  { g }: Context,
): MeshResolution | undefined {
  const equations = model.equations.map(({ value }) => value);
  const differenced = lines.map(({ domain, equations: own }) => {
    const stores = new Set(differentiatedIn(domain, equations));
    return new Set(own.filter(({ field, order }) => order > 0 && stores.has(field)).map(({ field }) => field));
  });
  const upwinded = new Set(
    model.domains.flatMap((domain) =>
      storesIn(
        domain,
        ...slopesIn(domain, ...equations).flatMap(({ kind, args }) => (kind === "advect" ? args[1] : [])),
      ),
    ),
  );
  const fields = model.unknowns.flatMap(({ store, auxiliary }) => {
    const along = (store.domains ?? []).map(({ number }) => number).filter((k) => differenced[k].has(store));
    if (auxiliary || along.length === 0) return [];
    const whole = grid.result({ store: { ...store, kind: "result" }, indices: [], value: resolve(g.element(store)) });
    return [{ ...whole, along, upwinded: upwinded.has(store) || undefined }];
  });
  if (fields.length === 0) return undefined;
  return { fields, profiles: profilesOf(g, model, lines, new Set(differenced.flatMap((stores) => [...stores]))) };
}

/** Where nothing couples a field's points, their values are right however narrow a term is, so it has no profile. */
function profilesOf(g: Graph, model: Model, lines: readonly Line[], coupled: ReadonlySet<Store>): Profile[] {
  const roots: (Profile & { readonly face?: Domain })[] = [];
  const add = (store: Store, role: Profile["role"], value: Node, span: Span, face?: Domain): void => {
    if (coupled.has(store)) roots.push({ field: store.name, role, value, span, face });
  };
  for (const { store, value, given } of model.unknowns) if (given) add(store, "start", value, store.span);
  for (const { field, block } of lines.flatMap(({ equations }) => equations))
    add(field, "term", block.value, block.span);
  for (const { domain, left, right, span } of model.boundaries)
    for (const side of [left, right]) add(storesIn(domain, left, right)[0], "term", side, span, domain);
  const profiles = new Map<Node, Profile>();
  for (const { value: root, face, ...rest } of roots) {
    if (profiles.size >= MOST_PROFILES) break;
    // On a face, that domain's coordinate is fixed.
    for (const value of profilesIn(g, root))
      if (!profiles.has(value) && !(face && domainsOf(value).includes(face))) profiles.set(value, { ...rest, value });
  }
  return [...profiles.values()].slice(0, MOST_PROFILES);
}

/** The largest parts of an expression that are given functions of position, and may be narrow. */
function profilesIn(g: Graph, root: Node): Node[] {
  const isGiven = (node: Node): boolean =>
    node.type !== "condition" &&
    !(node.uses & (Uses.unknown | Uses.slope | Uses.points)) &&
    node.free.every(({ op }) => op === "coordinate") &&
    !postOrder([node]).some(({ op }) => op === "at" || op === "integral");
  const found = new Set<Node>();
  postOrder([root], (node) => {
    if (!varies(node)) return false;
    if (!isGiven(node)) return true;
    found.add(withoutAmplitude(g, node));
    return false;
  });
  // One that is divided by its own integral has the right total on any mesh.
  const integrated = new Set(postOrder(postOrder([root]).filter(({ op }) => op === "integral")));
  return [...found].filter((node) => !integrated.has(node) && postOrder([node], varies).some(maySharpen));
}

function varies(node: Node): boolean {
  return domainsOf(node).length > 0;
}

/** Strips factors and switches that are the same everywhere, since they may be zero at the times that are looked at. */
function withoutAmplitude(g: Graph, node: Node): Node {
  const varying = node.args.filter(varies);
  const [first] = node.args;
  const scales =
    node.op === "mul" ||
    node.op === "neg" ||
    (node.op === "div" && varies(first)) ||
    (node.op === "select" && !varies(first));
  if (scales && varying.length === 1) return withoutAmplitude(g, varying[0]);
  if (node.op !== "select") return node;
  const inSpace = (test: Node): Node => (test.op === "and" ? g.all(test.args.filter(varies).map(inSpace)) : test);
  return g.select(inSpace(first), node.args[1], node.args[2]);
}

function maySharpen(node: Node): boolean {
  const [base, other] = node.args;
  if (node.op === "call") return !GENTLE.includes(node.name);
  if (node.op === "div") return varies(other) && postOrder([other], varies).some(({ op }) => op === "add");
  if (node.op === "pow")
    return base.op !== "coordinate" && !(other.op === "number" && other.value > 0 && other.value <= 4);
  return node.op === "compare" || node.op === "lookup";
}
