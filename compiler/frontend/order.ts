import { operandsOf, type Declaration, type Expression, type Loop, type Name } from "../../grammar/syntax.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { isBuiltIn } from "./calls.js";
import { WORD_OPTIONS } from "./domains.js";
import type { Names } from "./names.js";

/** The declarations, each after those that it reads. Reports every cycle, and leaves its members out. */
export function dependencyOrder(
  names: Names,
  alsoReads: (of: Declaration) => Expression[],
  report: Reporter,
): Declaration[] {
  const order: Declaration[] = [];
  const state = new Map<Declaration, "open" | "done">();
  const circular = new Set<Declaration>();
  const path: { declaration: Declaration; pending: Declaration[] }[] = [];
  const open = (declaration: Declaration): void => {
    state.set(declaration, "open");
    path.push({ declaration, pending: dependencies(declaration, alsoReads(declaration), names).reverse() });
  };
  for (const root of names.declarations.values()) {
    if (!state.has(root)) open(root);
    while (path.length > 0) {
      const { declaration, pending } = path[path.length - 1];
      const next = pending.pop();
      if (!next) {
        state.set(declaration, "done");
        if (!circular.has(declaration)) order.push(declaration);
        path.pop();
      } else if (!state.has(next)) open(next);
      else if (state.get(next) === "open" && !circular.has(next)) {
        const cycle = path
          .slice(path.findLastIndex((step) => step.declaration === next))
          .map((step) => step.declaration);
        for (const member of cycle) circular.add(member);
        reportCycle(cycle, report);
      }
    }
  }
  return order;
}

function reportCycle(cycle: readonly Declaration[], report: Reporter): void {
  const [first] = cycle;
  const steps = cycle.map(({ name }) => `\`${name.name}\``);
  const route = [...(steps.length > 8 ? [...steps.slice(0, 8), "..."] : steps), steps[0]].join(" -> ");
  const hint =
    first.kind === "let" || first.kind === "output"
      ? "To have it solved for, declare it with `var` and state the relation as an equation."
      : cycle.length === 1
        ? "Nothing may be recursive. Write the value out, or use `sum` or `product`."
        : "Give one of them a value that does not depend on the others.";
  report.error("cycle", first.name.span, `${steps[0]} is defined in terms of itself: ${route}.`, hint);
}

function dependencies(declaration: Declaration, more: readonly Expression[], names: Names): Declaration[] {
  const found = new Set<Declaration>();
  const read = (name: Name, isCalled: boolean): void => {
    const target = names.declarationOf(name);
    const isCallable =
      target?.kind === "fn" ||
      target?.kind === "table" ||
      (target !== undefined && "domains" in target && target.domains.length > 0);
    if (target && (!isCalled || isCallable || !isBuiltIn(name.name))) found.add(target);
  };
  const walk = (expression: Expression | undefined, local: readonly string[]): void => {
    if (!expression) return;
    if (expression.kind === "name" && !local.includes(expression.name)) read(expression, false);
    if (expression.kind !== "call") return operandsOf(expression).forEach((operand) => walk(operand, local));
    const inner = walkLoops(expression.loops, local);
    if (expression.target.kind === "name" && !local.includes(expression.target.name)) read(expression.target, true);
    else walk(expression.target, local);
    for (const arg of expression.args) walk(arg, inner);
  };
  const walkLoops = (loops: readonly Loop[], outer: readonly string[]): readonly string[] =>
    loops.reduce((local, { index, from, to, filter }) => {
      const inner = index ? [...local, index.name] : local;
      for (const bound of [from, to]) walk(bound, local);
      walk(filter, inner);
      return inner;
    }, outer);

  if (declaration.kind === "fn") {
    const local = declaration.parameters.map(({ name }) => name);
    for (const { name, value } of declaration.locals) {
      walk(value, local);
      local.push(name.name);
    }
    walk(declaration.result, local);
  } else if (declaration.kind === "domain") {
    const numeric = declaration.options
      .filter(({ name }) => !WORD_OPTIONS.includes(name.name))
      .map(({ value }) => value);
    for (const expression of [declaration.from, declaration.to, ...numeric]) walk(expression, []);
  } else if (declaration.kind === "table") {
    // A bare word in a table's options names a column or a choice, and not a declaration.
    for (const { value } of declaration.options) if (value.kind !== "name") walk(value, []);
  } else {
    const local = walkLoops(declaration.ranges, []);
    for (const domain of declaration.domains) read(domain, false);
    // An unknown can be used before its start value is known.
    if (declaration.kind !== "var") for (const value of [declaration.value, ...more]) walk(value, local);
  }
  return [...found];
}
