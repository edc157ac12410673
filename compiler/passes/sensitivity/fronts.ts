import type { Span } from "../../../grammar/source.js";
import type { Context, Model } from "../../ir/model.js";
import { domainsOf, postOrder, Uses, type Domain, type Node } from "../../ir/node.js";
import { withoutKinks } from "./continuity.js";
import { dependenceOn, outlineOf } from "./dependence.js";
import type { Parameter } from "./parameters.js";

const STEPS: readonly string[] = ["sign", "floor", "ceil", "mod"];

/**
 * Refuses each jump along a domain that a parameter would move between the mesh points. No point sees such a move, so
 * the derivative of the discretised model would leave its effect out. It reads the model before that is discretised.
 */
export function refuseFronts(model: Model, parameters: readonly Parameter[], { g, report }: Context): void {
  if (model.domains.length === 0 || parameters.length === 0) return;
  const depends = dependenceOn(parameters, model);
  const examine = (roots: readonly Node[], span: Span, locatesTimes = false, fixed?: Domain): void => {
    const tests = withoutKinks(g, roots, (node) => node.op !== "at" || domainsOf(node).length > 0).filter(isJump);
    for (const [test, domain] of tests.flatMap((test) => domainsOf(test).map((domain) => [test, domain] as const))) {
      if (domain === fixed) continue;
      const message = `This jumps at a place along \`${domain.name}\` that may move with the parameters, so its sensitivity cannot be found.`;
      const smooth = "Smooth the jump, for instance with `tanh`. A kink can be written with `min`, `max` or `abs`.";
      if (test.uses & Uses.unknown) report.error("unsupported", span, message, smooth);
      else if (locatesTimes && test.uses & Uses.time) continue;
      else if (depends([test, ...outlineOf(domain)]) && !isAtBreak(test, domain)) {
        const hint = `Compare \`${domain.name}\` itself with a position, and list that among the domain's \`breaks\`. Or smooth the jump.`;
        report.error("unsupported", span, message, hint);
      }
    }
  };
  const assignments = model.events.flatMap((event) => event.assignments);
  for (const { value, span } of model.equations) examine([value], span, true);
  for (const { value, span } of [...model.initials, ...assignments]) examine([value], span);
  for (const { value, store } of model.unknowns) examine([value], store.span);
  for (const { condition, span } of model.events) examine([condition], span, true);
  // What is only read at points has the right derivative on either side of a jump.
  for (const { value, store } of model.results) examine(integralsIn([value]), store.span);
  for (const { left, right, span, domain } of model.boundaries) {
    examine(integralsIn([left, right]), span, true);
    examine([left, right], span, true, domain);
  }
}

function integralsIn(roots: readonly Node[]): Node[] {
  return postOrder(roots).filter(({ op }) => op === "integral");
}

function isJump(node: Node): boolean {
  return node.op === "compare" ? node.test.startsWith("<") : node.op === "call" && STEPS.includes(node.name);
}

function isAtBreak({ op, args }: Node, { from, to, breaks }: Domain): boolean {
  const isAnchor = (node: Node): boolean => node === from || node === to || breaks.includes(node);
  return op === "compare" && args.some((arg) => arg.op === "coordinate") && args.some(isAnchor);
}
