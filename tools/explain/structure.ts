import { counted, listed, rounded } from "../../common/words.js";
import type { Unknown } from "../../compiler/ir/model.js";
import type { System } from "../../compiler/passes/structure/system.js";
import { excerpt } from "../../grammar/source.js";
import type { Instance } from "../../runtime/system/instance.js";
import type { Extent } from "../../runtime/core/layout.js";
import { placeOf } from "./jacobian.js";
import { prose, type Block } from "./report.js";

/** What is listed unless all is asked for. */
const USUAL = { unknowns: 40, added: 12, constraints: 10 };
const LONGEST_DESCRIPTION = 50;

export function unknownBlocks(system: System, instance: Instance, showsAll: boolean): Block[] {
  const { runs } = instance.unknowns;
  const all = system.unknowns.map((unknown, k) => {
    const name = unknown.store.name.replace(/'*$/, (primes) => shapeOf(runs[k].extents, instance) + primes);
    return { unknown, name, count: runs[k].length };
  });
  const [own, added] = [false, true].map((wanted) => all.filter(({ unknown }) => isAdded(unknown) === wanted));
  const rows = own.slice(0, showsAll ? undefined : USUAL.unknowns).map(({ unknown, name, count }) => {
    const kind = unknown.partlyAlgebraic ? "both kinds" : unknown.algebraic ? "algebraic" : "differential";
    const start = unknown.given && kind !== "algebraic" ? "given" : "solved for";
    return [name, count.toLocaleString("en-US"), kind, start, shortened(unknown.store.description ?? "")];
  });
  const addedCount = added.reduce((sum, { count }) => sum + count, 0);
  const addedNames = listed(
    added.map(({ name }) => `\`${name}\``),
    "and",
    showsAll ? Infinity : USUAL.added,
  );
  const meshes = instance.model.domains.map(({ name }, k) => {
    const mesh = instance.mesh(k);
    return `\`${name}\` has ${counted(mesh.length, "point")} from ${rounded(mesh[0])} to ${rounded(mesh[mesh.length - 1])}`;
  });
  const isTrimmed = runs.some(({ extents }) =>
    extents.some(({ domain, length }) => domain !== undefined && length < instance.points[domain]),
  );
  const more = own.length - rows.length;
  return [
    prose(
      `The model has ${counted(instance.size - addedCount, "unknown")}.`,
      addedCount > 0 &&
        `The compiler adds ${addedCount.toLocaleString("en-US")} for rates and shared terms: ${addedNames}.`,
      meshes.length > 0 && `${listed(meshes)}.`,
      isTrimmed &&
        "A point whose value a boundary condition gives outright, or that repeats another, needs no unknown.",
    ),
    { kind: "table", rows: [["name", "count", "kind", "start", "description"], ...rows] },
    ...(more > 0 ? [prose(`Not shown: ${more} more. Add \`--all\` to see them.`)] : []),
  ];
}

function isAdded({ auxiliary, store }: Unknown): boolean {
  return auxiliary === true || store.name.endsWith("'");
}

function shortened(text: string): string {
  return text.length > LONGEST_DESCRIPTION ? `${text.slice(0, LONGEST_DESCRIPTION).toWellFormed()}...` : text;
}

function shapeOf(extents: readonly Extent[], { model }: Instance): string {
  const indices = extents.flatMap(({ first, length, domain }) =>
    domain === undefined ? `${first}..${first + length - 1}` : [],
  );
  const domains = extents.flatMap(({ domain }) => (domain === undefined ? [] : model.domains[domain].name));
  return (indices.length > 0 ? `[${indices.join(", ")}]` : "") + (domains.length > 0 ? `(${domains.join(", ")})` : "");
}

/** `hidden` counts the constraints that only the start values show. */
export function indexBlocks(system: System, hidden: number, showsAll: boolean): Block[] {
  const constraints = system.equations.filter(({ constraint, derived }) => constraint && !derived);
  const depth = constraints.reduce((most, { constraint = 0 }) => Math.max(most, constraint), 0);
  const algebraic = system.unknowns.filter((unknown) => unknown.algebraic && !isAdded(unknown));
  // Pryce's structural index (BIT 41, 2001).
  const index = depth + (algebraic.length > 0 ? 1 : 0);
  const names = listed(algebraic.map(({ store }) => `\`${store.name}\``));
  const form = system.isExplicit ? "y' = f(t, y)" : system.constantMass ? "M y' = f(t, y)" : "F(t, y, y') = 0";
  const constant = system.constantJacobian
    ? ", with a constant Jacobian"
    : form.startsWith("M")
      ? ", with a constant M"
      : "";
  const lines = [...new Map(constraints.map((equation) => [equation.span, equation])).values()];
  const rows = lines
    .slice(0, showsAll ? undefined : USUAL.constraints)
    .map(({ span, constraint = 0 }) => [
      placeOf(span, system),
      ["once", "twice"][constraint - 1] ?? `${constraint} times`,
      excerpt(span),
    ]);
  return [
    prose(
      hidden
        ? `The pattern alone gives index ${index}, but the true index ${index === 0 ? "is at least 1" : "may be higher"}: at the start, the terms with the highest derivatives cancel in ${counted(hidden, "combination")} of the equations. The solver finds such constraints, and keeps to them.`
        : `The structural index is ${index}${index === 0 ? ": these are ordinary differential equations" : ""}.`,
      algebraic.length > 0 &&
        `No equation holds the derivative of ${algebraic.some(({ partlyAlgebraic }) => partlyAlgebraic) ? "some elements of " : ""}${names}.`,
      `The solver gets them as \`${form}\`${constant}.`,
      depth > 0 &&
        "The compiler has reduced the index by adding time derivatives of these constraints, which themselves stay, so none drifts:",
    ),
    ...(depth > 0 ? [{ kind: "table", rows: [["place", "differentiated", "constraint"], ...rows] } as const] : []),
    ...(lines.length > rows.length ? [prose(`Not shown: ${lines.length - rows.length} more.`)] : []),
  ];
}
