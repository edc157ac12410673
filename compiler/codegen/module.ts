export interface Parameter {
  readonly name: string;
  readonly type: string;
}

/** Its body is both JavaScript and TypeScript, so that running a model needs no type stripping. */
export interface FunctionCode {
  readonly name: string;
  readonly doc?: string;
  readonly parameters: readonly Parameter[];
  readonly returns: string;
  readonly body: string;
  /** The body has a plain statement or a comment on each line, and needs no formatter but to break long lines. */
  readonly isStraightLine?: true;
  readonly isExported: boolean;
}

export interface ConstantCode {
  readonly name: string;
  readonly doc?: string;
  readonly type?: string;
  readonly value: string;
  readonly isExported: boolean;
}

export interface InterfaceCode {
  readonly name: string;
  readonly doc: string;
  readonly properties: readonly { name: string; type: string; isOptional: boolean; doc?: string }[];
}

/** One generated file, before it is printed in some language. */
export interface ModuleCode {
  /** Without an ending. */
  readonly stem: string;
  readonly interfaces?: readonly InterfaceCode[];
  readonly constants: readonly ConstantCode[];
  readonly functions: readonly FunctionCode[];
  /** Stands last, as the default export. */
  readonly main?: ConstantCode;
}

/** Parameters named in a string: a vector, unless a type follows. */
export function parameters(list: string): Parameter[] {
  return list.split(", ").map((item) => {
    const [name, type = "Float64Array"] = item.split(": ");
    return { name, type };
  });
}

/** The identifiers in a piece of generated code, comments and strings aside. */
export function wordsIn(code: string): Set<string> {
  return new Set(
    code.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, "").match(/(?<![.\p{ID_Continue}])[\p{ID_Start}_]\p{ID_Continue}*/gu),
  );
}

export interface Import {
  readonly from: string;
  readonly names: string[];
}

/** For each other module, those of its exports that this one uses. */
export function importsOf(module: ModuleCode, all: readonly ModuleCode[]): Import[] {
  const used = wordsIn(
    [...module.functions.map(({ body }) => body), module.main?.value.replace(/\w+:/g, "") ?? ""].join("\n"),
  );
  // Only `index` calls into the others, but any may use what `support` has.
  const sources = all.filter((other) => other !== module && (other.stem === "support" || module.main));
  const usedByMain = wordsIn(module.main?.value.replace(/\w+:/g, "") ?? "");
  return sources.flatMap((other) => {
    const wanted = other.stem === "support" ? used : usedByMain;
    const names = [...other.constants, ...other.functions]
      .filter(({ name, isExported }) => isExported && wanted.has(name))
      .map(({ name }) => name);
    return names.length > 0 ? [{ from: `./${other.stem}.js`, names }] : [];
  });
}
