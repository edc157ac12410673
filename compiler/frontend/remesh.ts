import { LIMITS } from "../../common/limits.js";
import type { Expression, Statement } from "../../grammar/syntax.js";
import type { RemeshOptions } from "../../runtime/core/contract.js";
import type { Remeshing } from "../ir/model.js";
import { fewestPoints } from "../ir/mesh-size.js";
import { domainsOf, type Domain } from "../ir/node.js";
import type { Lowering } from "./lowering.js";
import { lowerDomain } from "./arguments.js";
import { numberOption, optionsByName } from "./options.js";

const NUMERIC: Readonly<Record<string, readonly [fits: (value: number) => boolean, wanted: string]>> = {
  steps: [(value) => Number.isInteger(value) && value >= 1, "a whole number, at least 1"],
  interval: [(value) => value > 0, "a positive time"],
  threshold: [(value) => value >= 0, "zero or more"],
  ratio: [(value) => value > 1, "greater than 1"],
  bound: [(value) => value > 0, "a positive number"],
  accuracy: [(value) => value > 0 && value < 1, "between 0 and 1"],
};

export function checkRemeshings(
  lowering: Lowering,
  statements: readonly Extract<Statement, { kind: "remesh" }>[],
): Remeshing[] {
  const remeshings: Remeshing[] = [];
  for (const { domain: name, options: written, span } of statements) {
    const domain = lowerDomain(lowering, name, lowering.top);
    const given = optionsByName(lowering, written, "`remesh`", ["monitor", "points", ...Object.keys(NUMERIC)]);
    if (!domain) continue;
    if (remeshings.some((other) => other.domain === domain))
      lowering.fail("duplicate", span, `\`${domain.name}\` already has a \`remesh\`.`, "Keep one of the two.");
    if (domain.degree !== undefined)
      lowering.fail(
        "option",
        span,
        "Only a mesh for `differences` can move.",
        "Remove `remesh`, or `method = chebyshev`.",
      );
    if (lowering.grids.dimensions(domain.name) > 1)
      lowering.fail(
        "unsupported",
        span,
        `\`remesh\` works in one dimension only, and \`${domain.name}\` carries a field of several.`,
        "Remove it. To crowd the points where they are needed, give the domain a `mesh`.",
      );
    const interval = given.get("interval");
    if (interval && given.has("steps"))
      lowering.fail("option", interval.span, "`steps` and `interval` both say when to remesh.", "Keep one of the two.");

    const entries = [...given]
      .filter(([option]) => option !== "monitor")
      .map(([option, value]) => [
        option,
        option === "points"
          ? pointRange(lowering, value, domain)
          : numberOption(lowering, option, value, ...NUMERIC[option]),
      ]);
    const expression = given.get("monitor");
    const monitor = expression && lowering.scalar(expression, lowering.top);
    if (expression && monitor && domainsOf(monitor).some((other) => other !== domain)) {
      lowering.fail(
        "wrong-kind",
        expression.span,
        `The monitor varies over another domain than \`${domain.name}\`.`,
        "Use this domain's fields.",
      );
    }
    remeshings.push({ domain, options: Object.fromEntries(entries) as RemeshOptions, monitor, span });
  }
  return remeshings;
}

function pointRange(lowering: Lowering, value: Expression, domain: Domain): (number | undefined)[] {
  const [from, to] = value.kind === "range" ? [value.from, value.to] : [value, value];
  const count = (end: Expression, least: number): number | undefined =>
    numberOption(
      lowering,
      "points",
      end,
      (n) => Number.isInteger(n) && n >= least && n <= LIMITS.unknowns,
      `a whole number from ${least} to the limit of ${LIMITS.unknowns.toLocaleString("en-US")}`,
    );
  const fewest = count(from, fewestPoints(domain));
  return [fewest, count(to, fewest ?? 1)];
}
