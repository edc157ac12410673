import { LIMITS } from "../../common/limits.js";
import { excerpt } from "../../grammar/source.js";
import type { DomainDeclaration, Expression } from "../../grammar/syntax.js";
import { fewestPoints } from "../space/mesh.js";
import { Uses, type Domain, type Node } from "../symbolic/node.js";
import { substitute } from "../symbolic/rewrite.js";
import { functionValue } from "./calls.js";
import { demand, restrict, solveConstant } from "./constants.js";
import { isInvalid, type Lowering } from "./lower.js";
import { numberOption, optionsByName, wordOption } from "./options.js";

const DEFAULT_POINTS = 101;
const DEGREE = { usual: 10, highest: 200 };
const GEOMETRIES = ["cartesian", "cylindrical", "spherical"];
const LIMITERS = ["koren", "vanleer", "minmod", "upwind"] as const;
/** Their values are words, not the model's names. */
export const WORD_OPTIONS = ["geometry", "periodic", "method", "limiter"];

/** Checks a `domain` and its options. */
export function declareDomain(
  lowering: Lowering,
  { name, options, span, ...ends }: DomainDeclaration,
  number: number,
): Domain | undefined {
  const { g, context } = lowering;
  const errors = context.report.errorCount;
  const [from, to] = [ends.from, ends.to].map((end) => solveConstant(lowering, end, "The end of a domain"));
  const given = optionsByName(lowering, options, "A `domain`", [
    "points",
    "mesh",
    "breaks",
    "degree",
    "elements",
    ...WORD_OPTIONS,
  ]);
  const read = <Value>(option: string, reader: (value: Expression) => Value | undefined): Value | undefined => {
    const value = given.get(option);
    return value && reader(value);
  };
  const word = <Word extends string>(option: string, words: readonly Word[]): Word =>
    read(option, (value) => wordOption(lowering, option, value, words)) ?? words[0];
  const count = (option: string, most: number): number | undefined =>
    read(option, (value) =>
      numberOption(
        lowering,
        option,
        value,
        (n) => Number.isInteger(n) && n >= 1 && n <= most,
        `a whole number from 1 to the limit of ${most.toLocaleString("en-US")}`,
      ),
    );
  const refuse = (option: string, message: string, mend: string): void =>
    void read(option, (value) => lowering.fail("option", value.span, message, mend));

  const isChebyshev = word("method", ["differences", "chebyshev"]) === "chebyshev";
  const [geometry, periodic] = [
    GEOMETRIES.indexOf(word("geometry", GEOMETRIES)),
    word("periodic", ["false", "true"]) === "true",
  ];
  const [points, elements, ownDegree] = [
    count("points", LIMITS.unknowns),
    count("elements", LIMITS.unknowns),
    count("degree", DEGREE.highest),
  ];
  const degree = isChebyshev ? (ownDegree ?? DEGREE.usual) : undefined;
  const breaks = read("breaks", (value) => positions(lowering, value)) ?? [];
  const mesh = read("mesh", (value) => meshOf(lowering, value, breaks));
  const limiter = word("limiter", LIMITERS);
  if (periodic && geometry > 0) refuse("periodic", "A radius cannot be periodic.", "Remove `periodic` or `geometry`.");
  if (context.report.errorCount > errors || [from, to, ...breaks].some(isInvalid) || (given.has("mesh") && !mesh))
    return undefined;

  const endTexts = { from: excerpt(ends.from.span), to: excerpt(ends.to.span) };
  const partial = {
    name: name.name,
    number,
    from,
    to,
    endTexts,
    geometry,
    periodic,
    degree,
    mesh,
    breaks,
    limiter,
    span,
  };
  const step = degree ?? 1;
  const listed = mesh && "list" in mesh ? mesh.list.length - 1 : undefined;
  const intervals =
    listed ?? (isChebyshev ? elements : undefined) ?? Math.ceil(((points ?? DEFAULT_POINTS) - 1) / step);
  const domain = { ...partial, points: intervals * step + 1 };
  if (
    listed !== undefined &&
    (isChebyshev ? (elements ?? listed) !== listed : (points ?? domain.points) !== domain.points)
  ) {
    refuse(
      isChebyshev ? "elements" : "points",
      "This does not agree with the length of the `mesh` list.",
      "Leave it out.",
    );
  }
  if (domain.points < fewestPoints(domain) || domain.points > LIMITS.unknowns) {
    const mend = `It needs from ${fewestPoints(domain)} points to the limit of ${LIMITS.unknowns.toLocaleString("en-US")}.`;
    lowering.fail(
      "option",
      (given.get("points") ?? given.get("elements") ?? given.get("mesh") ?? name).span,
      `The domain \`${name.name}\` cannot have ${domain.points} points.`,
      mend,
    );
  }

  demand(
    lowering,
    g.compare("<", from, to),
    ends.to.span,
    `The domain \`${name.name}\` must end above its start.`,
    "Write the lower end first.",
  );
  if (geometry > 0 && from !== g.zero) {
    demand(
      lowering,
      g.compare("<", g.zero, from),
      ends.from.span,
      `The inner radius of \`${name.name}\` must be positive.`,
      "For a solid body, write the number 0.",
    );
  }
  read("breaks", (value) =>
    checkOrder(lowering, [from, ...breaks, to], value, "The breaks must ascend, strictly inside the domain."),
  );
  read("mesh", (value) => checkMesh(lowering, domain, value));
  return domain;
}

/** A list, written out or as the name of an array. */
function positions(lowering: Lowering, value: Expression): Node[] {
  const meaning = value.kind === "name" ? lowering.names.meaningOf(value) : undefined;
  const { shape } =
    meaning?.kind === "store" ? meaning.store : meaning?.kind === "formula" ? meaning.definition.store : { shape: [] };
  const { span } = value;
  const elements = (): Expression[] =>
    Array.from({ length: shape[0].to - shape[0].from + 1 }, (_, k) => ({
      kind: "index",
      target: value,
      indices: [{ kind: "number", value: shape[0].from + k, span }],
      span,
    }));
  return (value.kind === "list" ? value.items : shape.length === 1 ? elements() : [value]).map((item) =>
    solveConstant(lowering, item, "A mesh point"),
  );
}

function meshOf(lowering: Lowering, value: Expression, breaks: readonly Node[]): Domain["mesh"] {
  const { g } = lowering;
  const name = value.kind === "string" ? ({ kind: "name", name: value.value, span: value.span } as const) : value;
  const meaning = name.kind === "name" ? lowering.names.meaningOf(name) : undefined;
  if (meaning?.kind !== "fn") {
    const list = positions(lowering, name);
    if (list.some(isInvalid)) return undefined;
    const [numbers, extra] = [list, breaks].map((nodes) =>
      nodes.flatMap((node) => (node.op === "number" ? [node.value] : [])),
    );
    const ascends = numbers.length === list.length && numbers.every((point, k) => k === 0 || point > numbers[k - 1]);
    const isNew = (point: number): boolean =>
      numbers.every((other) => Math.abs(other - point) > 1e-9 * (numbers[numbers.length - 1] - numbers[0]));
    return {
      list: ascends ? [...numbers, ...extra.filter(isNew)].sort((a, b) => a - b).map((point) => g.number(point)) : list,
    };
  }
  if (meaning.declaration.parameters.length !== 1) {
    lowering.fail(
      "option",
      value.span,
      "A `mesh` function takes one argument, which runs from 0 to 1.",
      "Pass anything else as a `param`.",
    );
    return undefined;
  }
  const of = g.placeholder("s");
  const dependence = {
    subject: "A mesh",
    allowed: Uses.param,
    along: [of],
    mend: "Use numbers, `const`s and `param`s only; for a mesh that moves, see `remesh`.",
  };
  const map = restrict(lowering, functionValue(lowering, meaning.declaration, [of], g.once), value.span, dependence);
  return isInvalid(map) ? undefined : { of, map };
}

function checkOrder(lowering: Lowering, points: readonly Node[], { span }: Expression, message: string): void {
  const { g } = lowering;
  demand(
    lowering,
    g.all(points.slice(1).map((point, k) => g.compare("<", points[k], point))),
    span,
    message,
    "Put them in order, each once.",
  );
}

function checkMesh(lowering: Lowering, { mesh, from, to }: Domain, value: Expression): void {
  const { g } = lowering;
  if (!mesh) return;
  const isNear = (a: Node, b: Node, size: Node): Node =>
    g.compare("<=", g.call("abs", g.sub(a, b)), g.mul(g.number(1e-9), size));
  if ("list" in mesh) {
    const ends = g.and(
      isNear(mesh.list[0], from, g.sub(to, from)),
      isNear(mesh.list[mesh.list.length - 1], to, g.sub(to, from)),
    );
    demand(
      lowering,
      ends,
      value.span,
      "The `mesh` list must start and end where the domain does.",
      "Include both ends.",
    );
    checkOrder(lowering, mesh.list, value, "The points of the `mesh` list must ascend.");
  } else {
    const ends = g.all([g.zero, g.one].map((end) => isNear(substitute(g, mesh.map, mesh.of, end), end, g.one)));
    demand(
      lowering,
      ends,
      value.span,
      "A `mesh` function must take 0 to 0 and 1 to 1.",
      "It spaces the points as shares of the domain's length.",
    );
  }
}
