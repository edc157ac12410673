import { counted } from "../../common/words.js";
import type { Context } from "../../compiler/ir/model.js";
import type { Entry, Equation } from "../../compiler/passes/structure/equation.js";
import type { System } from "../../compiler/passes/structure/system.js";
import { postOrder, type Element, type Node, type Space } from "../../compiler/ir/node.js";
import { excerpt, lineOf, type Span } from "../../grammar/source.js";
import { Formulas } from "./formulas.js";
import type { Notation } from "./notation.js";
import { prose, type Block, type Derivation } from "./report.js";
import { typicalOffset } from "./subscripts.js";
import { tidying } from "./tidy.js";

/** Unless `--all` is given, a listing is cut down to `lines`, and to these numbers of each kind of item. */
const USUAL = { lines: 150, ofOneStatement: 3, ofOneEquation: 16, terms: 40 };

interface Derivative {
  readonly by: Element;
  readonly value: Node;
  readonly entry: Entry;
}

interface Listed {
  readonly equation: Equation;
  readonly derivatives: readonly Derivative[];
}

/** Each equation as the compiler has it, with its derivative by each unknown that it reads. */
export function jacobianBlocks(system: System, context: Context, notation: Notation, showsAll: boolean): Block[] {
  const places = new Map(system.unknowns.map(({ store }, k) => [store, k]));
  const all = system.equations.map((equation) => ({
    equation,
    derivatives: derivativesOf(equation, context).sort(
      ({ by: a }, { by: b }) =>
        Number(places.get(a.store)) - Number(places.get(b.store)) || typicalOffset(a) - typicalOffset(b),
    ),
  }));
  const shown = showsAll || linesIn(all) <= USUAL.lines ? all : cutDown(all);
  const tidy = tidying(context.g);
  const roots = shown.flatMap(({ equation: { gives, value }, derivatives }) => [
    ...(gives ? [gives, value] : [value]),
    ...derivatives.flatMap((derivative) => [derivative.by, derivative.value]),
  ]);
  const fixed = preparedIn(roots, system, context);
  const formulas = new Formulas(
    {
      roots: [...roots, ...fixed.flat()].map(tidy),
      spaces: shown.flatMap(spacesOf),
      unknowns: [...places.keys()],
    },
    context,
    notation,
    showsAll ? Infinity : USUAL.terms,
  );
  const textOf = (node: Node): string => formulas.of(tidy(node));

  const letter = [...(system.isExplicit ? "fghφ" : "FGHΦ")].find((name) => !formulas.has(name)) ?? "Ψ";
  const derivations = shown.map(({ equation: { span, note, gives, value, space }, derivatives }): Derivation => ({
    kind: "derivation",
    heading: placeOf(span, system) + (note ? ` (${note})` : ""),
    source: excerpt(span),
    lines: [
      { left: gives ? textOf(gives) : notation.name(letter), right: textOf(value), range: formulas.range(space) },
      ...derivatives.map(({ by, value, entry }) => ({
        left: notation.partial(notation.name(letter), textOf(by)),
        right: textOf(value),
        range: formulas.range(entry),
      })),
    ],
  }));
  const definitions = [
    ...fixed.map(([element, value]) => ({ left: textOf(element), right: textOf(value) })),
    ...formulas.definitions.map(({ name, value }) => ({ left: name, right: value })),
  ];
  const lines = definitions.slice(0, showsAll ? undefined : USUAL.lines);
  const missing = Object.entries({
    equation: all.length - shown.length,
    derivative: linesIn(all) - all.length - (linesIn(shown) - shown.length),
    definition: definitions.length - lines.length,
  }).flatMap(([what, count]) => (count > 0 ? [counted(count, `more ${what}`)] : []));
  return [
    preface(system, shown, letter),
    ...derivations,
    ...(lines.length > 0 ? [{ kind: "derivation", heading: "where", lines } as const] : []),
    ...(missing.length > 0 ? [prose(`Not shown: ${missing.join(", ")}. Add \`--all\` to see them.`)] : []),
  ];
}

export function placeOf(span: Span, model: Pick<System, "source">): string {
  return `${span.source === model.source ? "line " : `${span.source.baseName}:`}${lineOf(span)}`;
}

function preface({ isExplicit, domains: [domain] }: System, shown: readonly Listed[], letter: string): Block {
  return prose(
    isExplicit
      ? `Each equation as \`y' = ${letter}\`, and the derivative of ${letter} by each unknown in it.`
      : `Each equation as \`${letter} = 0\`, and the derivative of ${letter} by each unknown and rate in it.`,
    domain && `Mesh points count from 0, and \`n_${domain.name}\` is how many \`${domain.name}\` has.`,
    shown.flatMap(spacesOf).some(({ loops }) => loops.length > 0) && "Where two lines name one element, they add up.",
  );
}

function derivativesOf({ entries, gives }: Equation, { g }: Context): Derivative[] {
  return entries
    .flatMap((entry) => {
      const { column, dFdy, dFdyp } = entry;
      if (gives) return [{ by: column, value: g.neg(dFdy), entry }];
      return [
        { by: column, value: dFdy, entry },
        { by: g.element(column.store, column.args[0], 1) as Element, value: dFdyp, entry },
      ];
    })
    .filter(({ value }) => value !== g.zero);
}

function spacesOf({ equation: { space }, derivatives }: Listed): Space[] {
  return [space, ...derivatives.map(({ entry: { loops, filter } }) => ({ loops: [...space.loops, ...loops], filter }))];
}

function linesIn(list: readonly Listed[]): number {
  return list.reduce((sum, { derivatives }) => sum + 1 + derivatives.length, 0);
}

function cutDown(all: readonly Listed[]): Listed[] {
  const counts = new Map<Span, number>();
  const shown: Listed[] = [];
  let room = USUAL.lines;
  for (const { equation, derivatives } of all) {
    const count = counts.get(equation.span) ?? 0;
    if (count === USUAL.ofOneStatement) continue;
    counts.set(equation.span, count + 1);
    const item = { equation, derivatives: derivatives.slice(0, USUAL.ofOneEquation) };
    if ((room -= linesIn([item])) < 0) break;
    shown.push(item);
  }
  return shown;
}

/** Each value under the roots that the compiler has named and computes once a solve, such as a spacing, with its formula. */
function preparedIn(roots: readonly Node[], { prepared }: System, { g, shapes }: Context): [Node, Node][] {
  const storesIn = (nodes: readonly Node[]): unknown[] =>
    postOrder(nodes).flatMap((node) => (node.op === "element" ? [node.store] : []));
  const read = new Set(storesIn(roots));
  const found: [Node, Node][] = [];
  for (const { store, indices, value } of prepared.toReversed()) {
    if (!read.has(store) || (store.kind !== "derived" && store.kind !== "offset")) continue;
    for (const other of storesIn([value])) read.add(other);
    found.unshift([g.element(store, shapes.offset(store.shape, indices)), value]);
  }
  return found;
}
