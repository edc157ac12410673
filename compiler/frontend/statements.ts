import { excerpt } from "../../grammar/source.js";
import type { Expression, Relation, Statement } from "../../grammar/syntax.js";
import { rewriteBlock, type Assignment, type Block, type Boundary, type Event, type Side } from "../ir/model.js";
import { excess } from "../ir/conditions.js";
import { eachPass } from "../ir/evaluate.js";
import { domainsOf, type Domain, type Element, type Space } from "../ir/node.js";
import { fixedLength } from "../ir/shapes.js";
import { finite, solveConstant } from "./constants.js";
import { incrementOf } from "./increments.js";
import { openLoops } from "./indices.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { lowerDomain } from "./arguments.js";

/** Each event and boundary condition is compiled separately, so the number that one loop may make is limited. */
const MOST_PASSES = 10_000;

/** The headers that a statement stands under. */
type Section =
  | { readonly kind: "model" | "initial" }
  | { readonly kind: "at"; readonly end?: { readonly domain: Domain; readonly side: Side } }
  | { readonly kind: "when"; readonly outer: number; readonly assignments: Assignment[]; stops: boolean };

const ALLOWED: Readonly<Record<Section["kind"], readonly string[]>> = {
  model: ["equation", "for", "initial", "at", "when", "require"],
  initial: ["equation", "for"],
  at: ["equation", "for"],
  when: ["assignment", "stop", "for"],
};
const MISPLACED_HINTS: Readonly<Record<string, string>> = {
  equation: "An event changes a value with `:=`.",
  assignment: "Write `=` for an equation. `:=` belongs in a `when`.",
  stop: "Write `when condition: stop`.",
  let: "Declare it outside, as an array if need be: `let a[i in 1..N] = ...`.",
};

/** Checks and collects the statements that are no declarations. */
export class Statements {
  readonly equations: Block[] = [];
  readonly initials: Block[] = [];
  readonly boundaries: Boundary[] = [];
  readonly events: Event[] = [];
  readonly requirements: Block[] = [];

  constructor(private readonly lowering: Lowering) {}

  check(statement: Statement, scope: Scope = this.lowering.top, section: Section = { kind: "model" }): void {
    const { lowering } = this;
    const all = (body: readonly Statement[], inner: Scope, under: Section): void =>
      body.forEach((item) => this.check(item, inner, under));
    if (statement.kind === "broken") return;
    if (!ALLOWED[section.kind].includes(statement.kind)) {
      const what =
        statement.kind === "equation"
          ? "An equation"
          : statement.kind === "assignment"
            ? "`:=`"
            : `\`${statement.kind}\``;
      const where =
        section.kind !== "model" ? `inside \`${section.kind}\`` : scope === lowering.top ? "by itself" : "inside `for`";
      lowering.fail(
        "misplaced",
        statement.span,
        `${what} cannot stand ${where}.`,
        MISPLACED_HINTS[statement.kind] ?? "Move it out of the block.",
      );
      return;
    }
    switch (statement.kind) {
      case "equation":
        return this.equation(statement, scope, section);
      case "for":
        return all(statement.body, openLoops(lowering, statement.loops, scope).scope, section);
      case "initial":
        return all(statement.body, scope, { kind: "initial" });
      case "at":
        return all(statement.body, scope, { kind: "at", end: this.end(statement.domain, statement.where) });
      case "when":
        return this.event(statement, scope);
      case "require":
        return this.requirement(statement.condition, scope);
      case "assignment":
        return section.kind === "when" ? this.assignment(statement, scope, section) : undefined;
      case "stop":
        if (section.kind === "when") section.stops = true;
    }
  }

  private equation(sides: Relation, scope: Scope, section: Section): void {
    const { span } = sides;
    const { lowering } = this;
    const isReached = scope.space.filter !== lowering.g.false;
    const [left, right] = [sides.left, sides.right].map((side) => {
      const node = lowering.scalar(side, scope);
      return isReached ? finite(lowering, node, side.span) : node;
    });
    const value = lowering.g.sub(left, right);
    if (isInvalid(value) || !isReached) return;
    if (section.kind === "at") {
      const { end } = section;
      if (end && this.isFewEnough(scope.space, sides.left, "boundary conditions")) {
        eachPass(lowering.g, scope.space, (fix) =>
          this.boundaries.push({ ...end, left: fix(left), right: fix(right), span }),
        );
      }
    } else (section.kind === "initial" ? this.initials : this.equations).push({ space: scope.space, value, span });
  }

  private end(name: Expression, where: Expression): { domain: Domain; side: Side } | undefined {
    const { lowering } = this;
    const domain = lowerDomain(lowering, name, lowering.top);
    const position = solveConstant(lowering, where, "A boundary's position");
    if (!domain || isInvalid(position)) return undefined;
    if (domain.periodic) {
      lowering.fail(
        "boundary",
        name.span,
        `\`${domain.name}\` is periodic, so it has no boundary.`,
        "Remove the condition, or `periodic = true`.",
      );
      return undefined;
    }
    if (position === domain.from || position === domain.to)
      return { domain, side: position === domain.from ? "from" : "to" };
    const hint = `Repeat an end as the domain writes it: \`${domain.endTexts.from}\` or \`${domain.endTexts.to}\`.`;
    lowering.fail(
      "boundary",
      where.span,
      `\`${excerpt(where.span, 40)}\` is not a boundary of \`${domain.name}\`.`,
      hint,
    );
    return undefined;
  }

  private event({ condition: written, body, span }: Extract<Statement, { kind: "when" }>, scope: Scope): void {
    const { lowering } = this;
    const condition = lowering.condition(written, scope);
    const section: Section = { kind: "when", outer: scope.space.loops.length, assignments: [], stops: false };
    for (const statement of body) this.check(statement, scope, section);
    const [domain] = domainsOf(condition);
    if (domain)
      lowering.fail(
        "wrong-kind",
        written.span,
        `This condition varies along \`${domain.name}\`.`,
        "Take the field at one point, as in `u(0) > 2`.",
      );
    if (isInvalid(condition) || !this.isFewEnough(scope.space, written, "events")) return;
    eachPass(lowering.g, scope.space, (fix) => {
      const assignments = section.assignments.map((item) => ({
        ...rewriteBlock(item, fix),
        target: fix(item.target) as Element,
      }));
      this.events.push({ condition: fix(condition), assignments, stops: section.stops, span });
    });
  }

  private isFewEnough({ loops }: Space, { span }: Expression, what: string): boolean {
    if (fixedLength(loops.map(({ index }) => index.axis)) <= MOST_PASSES) return true;
    this.lowering.fail(
      "limit",
      span,
      `A loop may make at most ${MOST_PASSES.toLocaleString("en-US")} ${what}, which is the limit.`,
      "Use smaller ranges.",
    );
    return false;
  }

  private assignment({ left, right, span }: Relation, scope: Scope, section: Extract<Section, { kind: "when" }>): void {
    const { lowering } = this;
    const [target, value] = [lowering.scalar(left, scope), lowering.scalar(right, scope)];
    if (isInvalid(target) || isInvalid(value)) return;
    if (target.op !== "element" || (target.store.kind !== "unknown" && target.store.kind !== "discrete")) {
      const message = `An event cannot change \`${excerpt(left.span, 40)}\`.`;
      lowering.fail("assignment", left.span, message, "Only a `var` or a `discrete` can stand before `:=`.");
    } else if (domainsOf(value).some((domain) => !target.store.domains?.includes(domain))) {
      lowering.fail(
        "wrong-kind",
        right.span,
        `This varies in space, and \`${target.store.name}\` does not vary with it.`,
        "Take the field at one point, as in `u(0)`.",
      );
    } else {
      // After the same event has set it, `x + e` still reads the value from before.
      const isSet = section.assignments.some((earlier) => earlier.target === target && !earlier.isIncrement);
      const increment = isSet ? undefined : incrementOf(lowering.g, value, target);
      section.assignments.push({
        space: { ...scope.space, loops: scope.space.loops.slice(section.outer) },
        target,
        value: increment ?? value,
        isIncrement: increment && true,
        span,
      });
    }
  }

  private requirement(written: Expression, scope: Scope): void {
    const condition = this.lowering.condition(written, scope);
    if (!isInvalid(condition))
      this.requirements.push({
        space: scope.space,
        value: excess(this.lowering.g, condition),
        span: written.span,
      });
  }
}
