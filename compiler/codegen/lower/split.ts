import * as code from "../../ir/code/build.js";
import { walk, walkAll } from "../../ir/code/form.js";
import type { Expression, Load, Parameter, Part, Procedure, Statement, Variable } from "../../ir/code/form.js";
import type { Vectors } from "../vectors.js";

/**
 * V8 stops optimising a function past 61,440 bytes of bytecode, and it then runs fifty times slower.
 * This counts operands and operations, each of which takes under ten bytes.
 */
const LARGEST_PART = 4000;

export interface Signature {
  readonly name: string;
  readonly doc: string;
  readonly parameters: readonly Parameter[];
  /** A running offset that the statements update. */
  readonly counter?: { readonly variable: Variable; readonly start: number };
}

interface Piece {
  readonly statements: Statement[];
  readonly used: Set<Part>;
}

/**
 * A function's body: the statements, or calls of several parts if they are too many and there are `vectors` to carry
 * values between those. It declares the `reads` where they are used.
 */
export function bodyOf(
  { name, parameters, counter }: Signature,
  statements: readonly Statement[],
  reads: ReadonlyMap<Variable, Expression>,
  vectors: Vectors | undefined,
): Statement[] {
  const pieces = partition(statements, vectors ? LARGEST_PART : Infinity);
  const homes = new Map<Part, Piece>();
  for (const piece of pieces)
    for (const statement of piece.statements) if (statement.kind === "declare") homes.set(statement.variable, piece);
  const borrowed = pieces.map(
    (piece) => [...piece.used].filter((part) => (homes.get(part) ?? piece) !== piece) as Variable[],
  );
  const slots = new Map([...new Set(borrowed.flat())].map((variable, slot) => [variable, slot]));
  const shared =
    slots.size > 0 && vectors?.work(name, slots.size, `Carries values from one part of \`${name}\` to the next.`);

  const bodies = pieces.map(({ statements: own, used }, k) => {
    const fixed = ([...used] as Variable[])
      .filter((part) => reads.has(part))
      .map((read) => code.declare(read, reads.get(read) as Expression));
    if (!shared) return [...fixed.sort(byPlace), ...own];
    const slotOf = (variable: Variable): number => slots.get(variable) as number;
    const loads = borrowed[k].map((variable) =>
      code.declare(variable, unpacked(code.load(shared, slotOf(variable)), variable)),
    );
    const spills = own.flatMap((statement) =>
      statement.kind === "declare" && slots.has(statement.variable)
        ? [code.store(shared, slotOf(statement.variable), packed(statement.variable))]
        : [],
    );
    return [...fixed.sort(byPlace), ...loads, ...own, ...spills];
  });
  const counts = (piece: Piece): boolean => counter !== undefined && piece.used.has(counter.variable);
  const head = counter && pieces.some(counts) ? [code.declare(counter.variable, counter.start, true)] : [];
  if (pieces.length <= 1) return [...head, ...(bodies[0] ?? [])];

  const calls = bodies.map((body, k): Statement => {
    const used = new Set<Part>();
    walkAll(body, (part) => used.add(part));
    const running = counter && counts(pieces[k]) ? [counter.variable] : [];
    const part: Procedure = {
      kind: "procedure",
      name: `${name}Part${k + 1}`,
      parameters: [...parameters.filter((parameter) => used.has(parameter)), ...running],
      returns: running[0]?.type,
      body: [...body, ...running.map(code.result)],
    };
    const call = code.call(part, ...part.parameters);
    return running[0] ? code.assign(running[0], call) : { kind: "evaluate", value: call };
  });
  return [...head, ...calls];
}

function partition(statements: readonly Statement[], largest: number): Piece[] {
  const pieces: Piece[] = [];
  let size = 0;
  for (const [k, statement] of statements.entries()) {
    const used: Part[] = [];
    let own = 0;
    walk(statement, (part) => {
      own++;
      if (part.kind === "variable") used.push(part);
    });
    // A comment stays with what follows it, and a total with the loop that adds it up.
    const last = statements[k - 1];
    const isJoined = last?.kind === "comment" || (last?.kind === "declare" && last.isMutable);
    if (pieces.length === 0 || (size + own > largest && !isJoined)) {
      pieces.push({ statements: [], used: new Set() });
      size = 0;
    }
    const piece = pieces[pieces.length - 1];
    piece.statements.push(statement);
    for (const variable of used) piece.used.add(variable);
    size += own;
  }
  return pieces;
}

const packed = (value: Variable): Expression => (value.type === "boolean" ? code.select(value, 1, 0) : value);
const unpacked = (value: Load, { type }: Variable): Expression =>
  type === "boolean" ? code.compare(value, "!=", 0) : value;

/** By vector, and then by offset. */
function byPlace(first: Statement, second: Statement): number {
  const [a, b] = [first, second].map((declaration) => {
    let place = { name: "", offset: 0 };
    walk(declaration, (part) => {
      if (part.kind === "load" && part.index.kind === "number")
        place = { name: part.vector.name, offset: part.index.value };
    });
    return place;
  });
  return a.name === b.name ? a.offset - b.offset : a.name < b.name ? -1 : 1;
}
