import { wordsIn, type ConstantCode, type FunctionCode, type Parameter } from "./module.js";

/**
 * V8 stops optimising a function past 61,440 bytes of bytecode, and it then runs fifty times slower.
 * Costs count operands and operations, each of which takes under ten bytes.
 */
const LARGEST_PIECE = 3000;

export interface Variable {
  readonly name: string;
  /** Code that gets its value again in another piece. */
  readonly reload?: string;
  readonly isCondition?: boolean;
}

/** A top-level statement of a function, with the top-level variables that it touches. */
export interface Item {
  readonly text: string;
  readonly cost: number;
  readonly reads: ReadonlySet<Variable>;
  readonly defines?: Variable;
  /** Stands in for `text` where nothing in the same piece reads what it defines. */
  readonly unnamed?: string;
}

export interface Signature {
  readonly name: string;
  readonly doc: string;
  readonly parameters: readonly Parameter[];
  /** A running number that the statements update. */
  readonly counter?: { readonly name: string; readonly start: number; readonly isReturned?: boolean };
  readonly isExported?: boolean;
}

export interface Emitted {
  readonly functions: readonly FunctionCode[];
  readonly constants: readonly ConstantCode[];
}

/** Makes a function of statements, or several and one that calls them if there are too many. */
export function assemble(
  { name, doc, parameters, counter: running, isExported = true }: Signature,
  items: readonly Item[],
): Emitted {
  const pieces = partition(items);
  const shared = `${name}Shared`;
  const slots = new Map<Variable, number>();
  const borrowed = pieces.map((piece) => {
    const own = new Set(piece.map(({ defines }) => defines));
    return [...new Set(piece.flatMap(({ reads }) => [...reads]))]
      .filter((variable) => !own.has(variable))
      .sort(byPlace);
  });
  for (const variable of borrowed.flat())
    if (variable.reload === undefined && !slots.has(variable)) slots.set(variable, slots.size);
  const bodies = pieces.map((piece, k) => {
    const loads = borrowed[k].map(
      (v) => `const ${v.name} = ${v.reload ?? `${shared}[${slots.get(v)}]${v.isCondition ? " !== 0" : ""}`};`,
    );
    const spill = (v: Variable | undefined): string =>
      v && slots.has(v) ? `\n${shared}[${slots.get(v)}] = ${v.isCondition ? "+" : ""}${v.name};` : "";
    const read = new Set(piece.flatMap(({ reads }) => [...reads]));
    const textOf = ({ text, defines, unnamed = text }: Item): string =>
      (defines && read.has(defines) ? text : unnamed) + spill(defines);
    return [...loads, ...piece.map(textOf)].join("\n");
  });

  const counter =
    running && (running.isReturned || bodies.some((body) => wordsIn(body).has(running.name))) ? running : undefined;
  const whole = (body: string): FunctionCode => {
    const lines = [
      counter && `let ${counter.name} = ${counter.start};`,
      body.trim(),
      counter?.isReturned && `return ${counter.name};`,
    ];
    return {
      name,
      doc,
      isExported,
      returns: counter?.isReturned ? "number" : "void",
      ...withUnusedMarked(parameters, lines.filter(Boolean).join("\n")),
    };
  };
  if (bodies.length <= 1) return { functions: [whole(bodies[0] ?? "")], constants: [] };
  const parts = bodies.map((body, k): FunctionCode => {
    const words = wordsIn(body);
    const counts = counter !== undefined && words.has(counter.name);
    const needed = [
      ...parameters.filter((parameter) => words.has(parameter.name)),
      ...(counts ? [{ name: counter.name, type: "number" }] : []),
    ];
    return {
      name: `${name}Part${k + 1}`,
      parameters: needed,
      returns: counts ? "number" : "void",
      body: counts ? `${body}\nreturn ${counter.name};` : body,
      isExported: false,
    };
  });
  const calls = parts.map(
    (part) =>
      `${part.returns === "number" ? `${counter?.name} = ` : ""}${part.name}(${part.parameters.map((p) => p.name).join(", ")});`,
  );
  const scratch = {
    name: shared,
    doc: `Carries values from one part of \`${name}\` to the next.`,
    value: `new Float64Array(${slots.size})`,
    isExported: false,
  };
  return { functions: [whole(calls.join("\n")), ...parts], constants: slots.size > 0 ? [scratch] : [] };
}

export function withUnusedMarked(
  parameters: readonly Parameter[],
  body: string,
): Pick<FunctionCode, "parameters" | "body"> {
  const words = wordsIn(body);
  return {
    body,
    parameters: parameters.map(({ name, type }) => ({ name: words.has(name) ? name : `_${name}`, type })),
  };
}

/** By vector, and then by offset. */
function byPlace(a: Variable, b: Variable): number {
  const [[vectorA, offsetA], [vectorB, offsetB]] = [a, b].map(({ reload = "~[0]" }) => reload.split("["));
  return vectorA === vectorB ? parseInt(offsetA) - parseInt(offsetB) : vectorA < vectorB ? -1 : 1;
}

function partition(items: readonly Item[]): Item[][] {
  const pieces: Item[][] = [];
  let cost = Infinity;
  for (const item of items) {
    const last = pieces.at(-1)?.at(-1);
    // A comment costs nothing, and stays with what follows it.
    if (cost + item.cost > LARGEST_PIECE && last?.cost !== 0) {
      pieces.push([]);
      cost = 0;
    }
    pieces[pieces.length - 1].push(item);
    cost += item.cost;
  }
  return pieces;
}

export function joined(parts: readonly (Emitted | undefined)[]): Emitted {
  return {
    functions: parts.flatMap((part) => part?.functions ?? []),
    constants: parts.flatMap((part) => part?.constants ?? []),
  };
}
