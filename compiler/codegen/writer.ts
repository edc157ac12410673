import type { Context, Definition } from "../ir/model.js";
import type { System } from "../passes/structure/system.js";
import type { Graph } from "../ir/graph.js";
import type { Node } from "../ir/node.js";
import type { Rewrite } from "../ir/rewrite.js";
import { Layout } from "./layout.js";
import { forMachine } from "./machine.js";
import { parameters } from "./module.js";
import { assemble, type Emitted, type Signature } from "./pieces.js";
import { Printer } from "./printer.js";
import { Schedule } from "./schedule.js";
import { within, type Statement } from "./statements.js";
import { Support } from "./support.js";

/** The parameters of an `Evaluation` in the contract. */
export const EVALUATION = parameters("t: number, state, rates, data, out");

/** Writes the functions of one model. */
export class Writer {
  readonly g: Graph;
  readonly layout: Layout;
  readonly support = new Support();
  private readonly forMachine: Rewrite;

  constructor(
    readonly system: System,
    readonly context: Context,
  ) {
    this.g = context.g;
    this.layout = new Layout(system, context);
    this.forMachine = forMachine(context.g);
  }

  function(signature: Signature, statements: readonly Statement[], { writesData = false } = {}): Emitted {
    const schedule = new Schedule(statements, this.forMachine, (node) =>
      node.op === "element" ? [this.layout.address(node)] : node.args,
    );
    return assemble(signature, new Printer(this.g, schedule, this.support, writesData).items());
  }

  /** Runs `write` for each element of a definition's store, given that element's offset in its vector. */
  overElements({ store, indices }: Definition, write: (address: Node) => readonly Statement[]): readonly Statement[] {
    return within(this.g, this.context.shapes.space(indices), write(this.layout.addressAt(store, indices)));
  }
}
