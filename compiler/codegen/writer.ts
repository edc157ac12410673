import { lazily } from "../ir/code/build.js";
import type { Procedure } from "../ir/code/form.js";
import { Families } from "../ir/families.js";
import type { Graph } from "../ir/graph.js";
import type { Context, Definition } from "../ir/model.js";
import { postOrder, type Node } from "../ir/node.js";
import type { Rewrite } from "../ir/rewrite.js";
import { wholeStores } from "../ir/whole-stores.js";
import type { System } from "../passes/structure/system.js";
import { commented, within, write, type Action, type Write } from "./actions.js";
import { Addresses } from "./layout.js";
import { Lowering, type LoweringOptions } from "./lower/lower.js";
import { forMachine } from "./lower/machine.js";
import { rerollWrites } from "./lower/reroll-writes.js";
import { Schedule } from "./lower/schedule.js";
import { bodyOf, type Signature } from "./lower/split.js";
import { Vectors } from "./vectors.js";

export interface FunctionOptions extends LoweringOptions {
  /** Which of its writes may be done first and in any order, and so be re-rolled. By default, none. */
  readonly mayMove?: (action: Write) => boolean;
}

/** For a function none of whose writes depends on another. */
export const UNORDERED: FunctionOptions = { mayMove: () => true };

/** Writes the functions of one model. */
export class Writer {
  readonly g: Graph;
  readonly layout: Addresses;
  readonly vectors = new Vectors();
  readonly forMachine: Rewrite;
  private families: Families | undefined;

  constructor(
    readonly system: System,
    readonly context: Context,
  ) {
    this.g = context.g;
    this.layout = new Addresses(system, context);
    this.forMachine = forMachine(context.g);
  }

  /** No work is done on it until something reads its body, so a function that a solve never calls costs nothing. */
  function(signature: Signature, actions: () => readonly Action[], options: FunctionOptions = {}): Procedure {
    const { name, doc, parameters } = signature;
    const { mayMove } = options;
    return lazily({ name, doc, parameters }, () => {
      const rolled = mayMove ? rerollWrites(actions(), name, () => this.shapes(), this.context, mayMove) : actions();
      // The grid kernel has put its expressions in the machine's form already.
      const schedule = new Schedule(rolled, options.lanes ? (node) => node : this.forMachine, (node) =>
        node.op === "element" ? [this.layout.address(node)] : node.args,
      );
      const lowering = new Lowering(this.g, schedule, this.vectors, options);
      const statements = lowering.statements();
      // Threads run the grid kernel side by side, so its parts could not share a work vector.
      return bodyOf(signature, statements, lowering.reads, options.lanes ? undefined : this.vectors);
    });
  }

  /** Runs `write` for each element of a definition's store, given that element's offset in its vector. */
  overElements({ store, indices }: Definition, write: (address: Node) => readonly Action[]): readonly Action[] {
    return within(this.g, this.context.shapes.space(indices), write(this.layout.addressAt(store, indices)));
  }

  /** Fills the work vectors that some expressions read. */
  intermediatesOf(roots: readonly Node[]): Action[] {
    const read = new Set(postOrder(roots).map((node) => node.op === "element" && node.store));
    return this.system.intermediates
      .filter(({ store }) => read.has(store))
      .flatMap(({ store, writes }) =>
        commented(writes, ({ space, items }) =>
          within(
            this.g,
            space,
            items.map(({ offset, value }) => write(this.vectors.of(store), offset, value)),
          ),
        ),
      );
  }

  private shapes(): Families {
    if (this.families) return this.families;
    const { unknowns, switches, source } = this.system;
    const stores = [...this.layout.slots, ...[...unknowns, ...switches].map(({ store }) => store)];
    return (this.families = new Families(this.g, wholeStores(stores), { source, start: 0, end: 0 }));
  }
}
