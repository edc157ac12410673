import * as code from "../../ir/code/build.js";
import type { Expression, Statement, Variable } from "../../ir/code/form.js";
import type { Summation } from "../../ir/node.js";
import type { Identifiers } from "../identifiers.js";

/** The statements of a loop that adds up terms, and beside them what each addition loses (Knuth's two-sum). */
export class CompensatedSum {
  private readonly variables: readonly Variable[];

  constructor(
    private readonly result: Variable,
    private readonly summation: Summation,
    private readonly names: Identifiers,
  ) {
    this.variables = ["total", "lost", "addend", "partial", "added"].map((name) =>
      code.variable(names.fresh(name), result.type),
    );
  }

  add(term: Expression): Statement[] {
    const [total, lost, addend, partial, added] = this.variables;
    const error = code.add(code.sub(total, code.sub(partial, added)), code.sub(addend, added));
    return [
      code.declare(addend, term),
      code.declare(partial, code.add(total, addend)),
      code.declare(added, code.sub(partial, total)),
      code.assign(lost, code.add(lost, error)),
      code.assign(total, partial),
    ];
  }

  /** A block's body, with the loop that holds `add`. */
  around(loop: Statement): Statement[] {
    const [total, lost] = this.variables;
    for (const { name } of this.variables) this.names.release(name);
    const value = this.summation === "lost" ? lost : code.add(total, lost);
    return [code.declare(total, 0, true), code.declare(lost, 0, true), loop, code.assign(this.result, value)];
  }
}
