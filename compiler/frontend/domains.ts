import { LIMITS } from "../../common/limits.js";
import { excerpt } from "../../grammar/source.js";
import type { DomainDeclaration, Expression } from "../../grammar/syntax.js";
import { fewestPoints } from "../ir/mesh-size.js";
import type { Domain } from "../ir/node.js";
import { demand, solveConstant } from "./constants.js";
import { isInvalid, type Lowering } from "./lowering.js";
import { checkMesh, checkOrder, meshOf, positions, withBreaks } from "./meshes.js";
import { numberOption, optionsByName, wordOption } from "./options.js";

/**
 * Of Chebyshev elements. Each has a dense block of the degree squared, and rounding errors grow as its fourth power.
 */
const DEGREE = { usual: 10, highest: 200 };
const GEOMETRIES = ["cartesian", "cylindrical", "spherical"];
const LIMITERS = ["koren", "vanleer", "minmod", "upwind"] as const;
/** The options whose values are words, and not names in the model. */
export const WORD_OPTIONS = ["geometry", "periodic", "method", "limiter"];

const OPTIONS = ["points", "mesh", "breaks", "degree", "elements", ...WORD_OPTIONS];

type Options = ReadonlyMap<string, Expression>;

/** What a domain's options say, each checked by itself. */
interface Choices extends Pick<Domain, "geometry" | "periodic" | "degree" | "mesh" | "breaks" | "limiter"> {
  readonly points?: number;
  readonly elements?: number;
}

/** Checks a `domain` and its options. */
export function declareDomain(lowering: Lowering, declaration: DomainDeclaration, number: number): Domain | undefined {
  const { g, context } = lowering;
  const { name, span } = declaration;
  const errors = context.report.errorCount;
  const [from, to] = [declaration.from, declaration.to].map((end) =>
    solveConstant(lowering, end, "The end of a domain"),
  );
  const given = optionsByName(lowering, declaration.options, "A `domain`", OPTIONS);
  const choices = readOptions(lowering, given);
  const { geometry, periodic, degree, breaks, limiter, mesh: written } = choices;
  if (context.report.errorCount > errors || [from, to, ...breaks].some(isInvalid) || (given.has("mesh") && !written))
    return undefined;

  checkListLength(lowering, choices, given);
  const mesh = written && "list" in written ? { list: withBreaks(g, written.list, breaks, !degree) } : written;
  const points = countPoints({ ...choices, mesh }, lowering.grids.defaultPoints(name.name));
  const endTexts = { from: excerpt(declaration.from.span), to: excerpt(declaration.to.span) };
  const domain = {
    name: name.name,
    number,
    from,
    to,
    endTexts,
    points,
    geometry,
    periodic,
    degree,
    mesh,
    breaks,
    limiter,
    span,
  };
  checkCount(lowering, domain, given);
  checkPositions(lowering, domain, declaration, given);
  return domain;
}

function readOptions(lowering: Lowering, given: Options): Choices {
  const read = <Value>(option: string, reader: (value: Expression) => Value | undefined): Value | undefined => {
    const value = given.get(option);
    return value && reader(value);
  };
  const word = <Word extends string>(option: string, words: readonly Word[]): Word =>
    read(option, (value) => wordOption(lowering, option, value, words)) ?? words[0];
  const count = (option: string, most: number): number | undefined => {
    const wanted = `a whole number from 1 to the limit of ${most.toLocaleString("en-US")}`;
    const fits = (n: number): boolean => Number.isInteger(n) && n >= 1 && n <= most;
    return read(option, (value) => numberOption(lowering, option, value, fits, wanted));
  };

  const isChebyshev = word("method", ["differences", "chebyshev"]) === "chebyshev";
  const geometry = GEOMETRIES.indexOf(word("geometry", GEOMETRIES));
  const periodic = word("periodic", ["false", "true"]) === "true";
  if (periodic && geometry > 0)
    read("periodic", ({ span }) =>
      lowering.fail("option", span, "A radius cannot be periodic.", "Remove `periodic` or `geometry`."),
    );
  // Finite differences ignore these two, so that `method` alone switches between the schemes.
  const [elements, degree] = [count("elements", LIMITS.unknowns), count("degree", DEGREE.highest)];
  return {
    geometry,
    periodic,
    points: count("points", LIMITS.unknowns),
    ...(isChebyshev && { elements, degree: degree ?? DEGREE.usual }),
    breaks: read("breaks", (value) => positions(lowering, value)) ?? [],
    mesh: read("mesh", (value) => meshOf(lowering, value)),
    limiter: word("limiter", LIMITERS),
  };
}

/** Without `elements`, collocation takes as many as give it about `points`, and enough for its breaks. */
function countPoints(choices: Choices, usual: number): number {
  const { mesh, degree, elements, points = usual } = choices;
  if (mesh && "list" in mesh) return (mesh.list.length - 1) * (degree ?? 1) + 1;
  if (degree === undefined) return choices.points ?? Math.max(points, fewestPoints(choices));
  return (elements ?? Math.ceil((Math.max(points, fewestPoints(choices)) - 1) / degree)) * degree + 1;
}

function checkListLength(lowering: Lowering, { mesh, degree, elements, points }: Choices, given: Options): void {
  const [option, stated] = degree ? ["elements", elements && elements + 1] : ["points", points];
  const value = given.get(option);
  if (value && mesh && "list" in mesh && stated !== mesh.list.length)
    lowering.fail("option", value.span, "This does not agree with the length of the `mesh` list.", "Leave it out.");
}

function checkCount(lowering: Lowering, domain: Domain, given: Options): void {
  const { name, points, degree, span } = domain;
  const fewest = fewestPoints(domain);
  if (points >= fewest && points <= LIMITS.unknowns) return;
  const elements = degree ? `, or ${Math.ceil((fewest - 1) / degree)} \`elements\`,` : "";
  lowering.fail(
    "option",
    (given.get("points") ?? given.get("elements") ?? given.get("mesh"))?.span ?? span,
    `The domain \`${name}\` cannot have ${points} points.`,
    `It needs from ${fewest} points${elements} to the limit of ${LIMITS.unknowns.toLocaleString("en-US")}.`,
  );
}

function checkPositions(lowering: Lowering, domain: Domain, written: DomainDeclaration, given: Options): void {
  const { g } = lowering;
  const { name, from, to, geometry } = domain;
  const ascends = `The domain \`${name}\` must end above its start.`;
  demand(lowering, g.compare("<", from, to), written.to.span, ascends, "Write the lower end first.");
  if (geometry > 0 && from !== g.zero) {
    const message = `The inner radius of \`${name}\` must be positive, unless it is written as the number 0.`;
    demand(lowering, g.compare("<", g.zero, from), written.from.span, message, "A solid body starts at 0.");
  }
  const [breaks, mesh] = [given.get("breaks"), given.get("mesh")];
  if (breaks)
    checkOrder(lowering, [from, ...domain.breaks, to], breaks, "The breaks must ascend, strictly inside the domain.");
  if (mesh) checkMesh(lowering, domain, mesh);
}
