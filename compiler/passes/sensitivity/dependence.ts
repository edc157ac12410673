import type { Model } from "../../ir/model.js";
import { postOrder, type Domain, type Node, type Store } from "../../ir/node.js";
import type { Parameter } from "./parameters.js";

export type Dependence = (nodes: readonly Node[]) => boolean;

/** Whether fixed values may change with the parameters. An event may give a `discrete` any value, so each counts. */
export function dependenceOn(parameters: readonly Parameter[], { prepared }: Model): Dependence {
  const moved = new Set<Store>(parameters.map(({ store }) => store));
  const depends: Dependence = (nodes) =>
    postOrder(nodes).some((node) => node.op === "element" && moved.has(node.store));
  for (const { store, value } of prepared) if (store.kind === "discrete" || depends([value])) moved.add(store);
  return depends;
}

/** All that decides where a domain's points lie. */
export function outlineOf({ from, to, breaks, mesh }: Domain): Node[] {
  return [from, to, ...breaks, ...(!mesh ? [] : "list" in mesh ? mesh.list : [mesh.map])];
}
