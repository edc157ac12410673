import * as babel from "prettier/plugins/babel";
import * as estree from "prettier/plugins/estree";
import { format } from "prettier/standalone";
import { Project, StructureKind, VariableDeclarationKind, type StatementStructures } from "ts-morph";
import type { Procedure } from "../../ir/code/form.js";
import { commentLines, commentText } from "../identifiers.js";
import type { InterfaceCode, ModuleCode } from "../module.js";
import { contentsOf, declaredBy, type Contents } from "./contents.js";
import type { Constant } from "./data.js";
import { functionText } from "./printer.js";
import { GENERATED_MARK } from "./script.js";

export interface GeneratedFile {
  /** Within the model's folder, such as `index.ts`. */
  readonly name: string;
  readonly text: string;
}

export interface Style {
  /** JavaScript with declaration files, in place of TypeScript. */
  readonly js?: boolean;
  /** What the files' imports of each other end in. Node's type stripping and Deno need "ts"; `tsc` takes "js" as it stands. */
  readonly importExtension?: "js" | "ts";
}

/** What was last printed under each name, and from what. */
export type Printed = Map<string, { readonly input: string; readonly text: string }>;

type Language = "ts" | "js" | "d.ts";

const PRETTIER = { parser: "babel-ts", plugins: [babel, estree], printWidth: 120 };

/** The modules as formatted files. Those that `earlier` has cost nothing. */
export async function printFiles(
  modules: readonly ModuleCode[],
  modelFile: string,
  { js = false, importExtension = "js" }: Style,
  earlier: Printed = new Map(),
): Promise<GeneratedFile[]> {
  const files: GeneratedFile[] = [];
  for (const contents of contentsOf(modules))
    for (const language of js ? (["js", "d.ts"] as const) : (["ts"] as const))
      files.push(await printed(contents, language, importExtension, modelFile, earlier));
  return files;
}

/** The declarations of the index alone, which need none of the model's code. */
export async function printTypes(modules: readonly ModuleCode[], modelFile: string): Promise<string> {
  const model = modules.at(-1)?.model as NonNullable<ModuleCode["model"]>;
  const contents = { stem: "index", imports: {}, constants: [], procedures: [], exported: new Set<string>() };
  return (await printed({ ...contents, ...declaredBy(model, "") }, "d.ts", "js", modelFile, new Map())).text;
}

async function printed(
  contents: Contents,
  language: Language,
  extension: string,
  modelFile: string,
  earlier: Printed,
): Promise<GeneratedFile> {
  const name = `${contents.stem}.${language}`;
  const statements = [...importsOf(contents, language, extension), ...declarationsOf(contents, language)];
  const input = JSON.stringify([modelFile, statements]);
  const known = earlier.get(name);
  if (known?.input === input) return { name, text: known.text };
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const header = `${GENERATED_MARK} from ${commentText(modelFile)}. Edit that file, not this one.\n\n`;
  const text = await format(header + project.createSourceFile(name, { statements }).getFullText(), {
    ...PRETTIER,
    filepath: name,
  });
  earlier.set(name, { input, text });
  return { name, text };
}

function importsOf({ imports, model }: Contents, language: Language, extension: string): StatementStructures[] {
  const declaration = (names: readonly string[], moduleSpecifier: string, isTypeOnly = false): StatementStructures[] =>
    names.length > 0
      ? [{ kind: StructureKind.ImportDeclaration, isTypeOnly, namedImports: [...names], moduleSpecifier }]
      : [];
  return [
    ...declaration(model && language !== "js" ? ["Model"] : [], "modelc/runtime", true),
    ...Object.entries(language === "d.ts" ? {} : imports).flatMap(([stem, names]) =>
      declaration(names, `./${stem}.${extension}`),
    ),
  ];
}

function declarationsOf(
  { interfaces, constants, procedures, exported, model }: Contents,
  language: Language,
): StatementStructures[] {
  const isWanted = ({ name }: { name: string }): boolean => exported.has(name) || language !== "d.ts";
  const defaultExport: StatementStructures[] = model
    ? [
        constantOf(model, false, language),
        { kind: StructureKind.ExportAssignment, isExportEquals: false, expression: model.name },
      ]
    : [];
  return [
    ...(language === "js" ? [] : interfaces.map(interfaceOf)),
    ...constants.filter(isWanted).map((constant) => constantOf(constant, exported.has(constant.name), language)),
    ...procedures.filter(isWanted).map((procedure) => functionOf(procedure, exported.has(procedure.name), language)),
    ...defaultExport,
  ].map((statement) => ({ ...statement, leadingTrivia: "\n" }));
}

const docsOf = (doc: string | undefined): string[] => (doc ? [commentLines(doc).join("\n")] : []);

function interfaceOf({ name, doc, properties }: InterfaceCode): StatementStructures {
  // An empty interface would accept any name.
  if (properties.length === 0)
    return { kind: StructureKind.TypeAlias, name, docs: [doc], isExported: true, type: "Record<string, never>" };
  const members = properties.map((property) => ({
    name: property.name,
    type: property.type,
    hasQuestionToken: property.isOptional,
    docs: docsOf(property.doc),
  }));
  return { kind: StructureKind.Interface, name, docs: [doc], isExported: true, properties: members };
}

function constantOf(
  { name, doc, type, value }: Constant,
  isExported: boolean,
  language: Language,
): StatementStructures {
  const isAmbient = language === "d.ts";
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    docs: docsOf(doc),
    isExported,
    hasDeclareKeyword: isAmbient,
    declarations: [{ name, type: language === "js" ? undefined : type, initializer: isAmbient ? undefined : value }],
  };
}

/** The body goes in whole: statement by statement, ts-morph is over ten times slower. */
function functionOf(procedure: Procedure, isExported: boolean, language: Language): StatementStructures {
  const { name, parameters, returns, body } = functionText(procedure, language === "ts");
  const isTyped = language !== "js";
  return {
    kind: StructureKind.Function,
    name,
    docs: docsOf(procedure.doc),
    isExported,
    parameters: parameters.map((parameter) => (isTyped ? parameter : { name: parameter.name })),
    returnType: isTyped ? returns : undefined,
    hasDeclareKeyword: language === "d.ts",
    statements: language === "d.ts" ? undefined : body,
  };
}
