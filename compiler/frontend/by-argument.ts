import type { Span } from "../../grammar/source.js";
import { operandsOf, type Expression, type FunctionDeclaration } from "../../grammar/syntax.js";
import { byVariable } from "../ir/derivatives.js";
import { domainsOf, Uses, type Node } from "../ir/node.js";
import { substituting } from "../ir/rewrite.js";
import type { Lowering } from "./lowering.js";

type Way = "partial" | "diff";
type Placeholder = Extract<Node, { op: "placeholder" }>;

const targetsIn = new WeakMap<FunctionDeclaration, readonly (readonly [Way, string])[]>();

/**
 * Whether a function differentiates by this argument. If so, a placeholder must stand in for the argument, or it could
 * not be told from other occurrences of the same value.
 */
export function needsStandIn(declaration: FunctionDeclaration, name: string, value: Node): boolean {
  const targets =
    targetsIn.get(declaration) ??
    [...declaration.locals.map(({ value }) => value), declaration.result].flatMap(targetsOf);
  targetsIn.set(declaration, targets);
  // If the argument is the time or a coordinate itself, `diff` is the usual total derivative.
  return targets.some(([way, target]) => target === name && (way === "partial" || !isIndependent(value)));
}

function isIndependent({ op }: Node): boolean {
  return op === "time" || op === "coordinate";
}

function targetsOf(expression: Expression): [Way, string][] {
  const inner = operandsOf(expression).flatMap(targetsOf);
  if (expression.kind === "prime") return [...inner, ["diff", "t"]];
  if (expression.kind !== "call" || expression.target.kind !== "name") return inner;
  const [way, by] = [expression.target.name, expression.args.at(1)];
  if (way !== "partial" && way !== "diff") return inner;
  return by?.kind === "name" ? [...inner, [way, by.name]] : by?.kind === "time" ? [...inner, [way, "t"]] : inner;
}

/** The derivative of a function's formula by one of its arguments, at the value that a call gives it. */
export function byArgument(lowering: Lowering, node: Node, by: Placeholder, span: Span): Node {
  const { g, names } = lowering;
  const { name } = by;
  const rest = substituting(g, new Map([[by, g.placeholder(name)]]))(node);
  const [movesInTime, domains] = [(rest.uses & (Uses.time | Uses.unknown)) !== 0, domainsOf(rest)];
  const variesOtherwise =
    name === "t"
      ? movesInTime
      : names.declarations.get(name)?.kind === "domain"
        ? domains.some((domain) => domain.name === name)
        : movesInTime || domains.length > 0;
  if (!variesOtherwise) return byVariable(g, by)(node);
  if (name === "t" && (!node.free.includes(by) || lowering.byTime(by) === g.one)) return lowering.byTime(node);
  return lowering.fail(
    "wrong-kind",
    span,
    `This varies not only through the argument \`${name}\`, so its derivative at a given \`${name}\` is not defined.`,
    `Use \`partial(..., ${name})\` to hold all else, or differentiate outside the function.`,
  );
}
