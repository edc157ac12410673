import { isUnknown, Uses, type Element, type Node } from "../../ir/node.js";

/**
 * The y′ of an equation that is written `y' = f`, with no derivative in f; undefined for any other. Most equations of a
 * large model are so, and their structure is then known without differentiating them.
 */
export function explicitRate(residual: Node): Element | undefined {
  if (residual.op !== "add" || residual.args.length !== 2 || residual.args[1].uses & Uses.rate) return undefined;
  const left = residual.args[0];
  return isUnknown(left) && left.order > 0 ? left : undefined;
}
