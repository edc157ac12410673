import { listed } from "../../../common/words.js";
import type { Domain, Store } from "../../ir/node.js";

/** Whether a store is a field on exactly these domains, in any order. With no domains, whether it is not a field. */
export function liesOn({ domains: own = [] }: Store, domains: readonly Domain[]): boolean {
  return own.length === domains.length && own.every((domain) => domains.includes(domain));
}

export function dimensionsOf({ domains = [] }: Store): number {
  return domains.length;
}

/** For a field that stands for a second derivative, the name of the field that it is taken of. */
export function ownName({ name }: Store): string {
  return /^diff\((.*), [^,]+, 2\)$/.exec(name)?.[1] ?? /^laplacian\((.*)\)$/.exec(name)?.[1] ?? name;
}

export function namesOf(domains: readonly Domain[]): string {
  return listed(domains.map(({ name }) => `\`${name}\``));
}
