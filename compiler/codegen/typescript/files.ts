import * as babel from "prettier/plugins/babel";
import * as estree from "prettier/plugins/estree";
import { format } from "prettier/standalone";
import { Project, StructureKind, VariableDeclarationKind, type StatementStructures } from "ts-morph";
import { commentLines } from "../identifiers.js";
import { header, javascript } from "./script.js";
import {
  importsOf,
  type ConstantCode,
  type FunctionCode,
  type Import,
  type InterfaceCode,
  type ModuleCode,
} from "../module.js";
import { filled, hollowed, WIDTH } from "../plain-layout.js";

export interface GeneratedFile {
  /** Within the model's folder, such as `index.ts`. */
  readonly name: string;
  readonly text: string;
}

/** What was last printed under each name, and from what. */
export type Printed = Map<string, { readonly input: string; readonly text: string }>;

/** The modules as formatted TypeScript, or as JavaScript with declaration files. Those that `earlier` has cost nothing. */
export async function printFiles(
  modules: readonly ModuleCode[],
  modelFile: string,
  language: "ts" | "js",
  earlier: Printed = new Map(),
): Promise<GeneratedFile[]> {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const options = { parser: "babel-ts", plugins: [babel, estree], printWidth: WIDTH };
  const file = async (name: string, code: string | StatementStructures[]): Promise<GeneratedFile> => {
    const input = JSON.stringify([modelFile, code]);
    const known = earlier.get(name);
    if (known?.input === input) return { name, text: known.text };
    const rough = typeof code === "string" ? code : project.createSourceFile(name, { statements: code }).getFullText();
    const text = await format(header(modelFile) + rough, { ...options, filepath: name });
    earlier.set(name, { input, text });
    return { name, text };
  };
  const files: GeneratedFile[] = [];
  for (const module of modules) {
    const hollow = hollowed(module);
    const imports = importsOf(module, modules);
    const { name, text } = await (language === "ts"
      ? file(`${module.stem}.ts`, [...typeImports(hollow), ...valueImports(imports), ...statementsOf(hollow, false)])
      : file(`${module.stem}.js`, javascript(hollow, imports)));
    files.push({ name, text: filled(text, module) });
    if (language === "js")
      files.push(await file(`${module.stem}.d.ts`, [...typeImports(module), ...statementsOf(module, true)]));
  }
  return files;
}

function typeImports({ main }: ModuleCode): StatementStructures[] {
  return main
    ? [
        {
          kind: StructureKind.ImportDeclaration,
          isTypeOnly: true,
          namedImports: ["Model"],
          moduleSpecifier: "modelc/runtime",
        },
      ]
    : [];
}

function valueImports(imports: readonly Import[]): StatementStructures[] {
  return imports.map(({ from, names }) => ({
    kind: StructureKind.ImportDeclaration,
    namedImports: names,
    moduleSpecifier: from,
  }));
}

function statementsOf(
  { interfaces = [], constants, functions, main }: ModuleCode,
  isAmbient: boolean,
): StatementStructures[] {
  const isWanted = ({ isExported }: ConstantCode | FunctionCode): boolean => isExported || !isAmbient;
  const exportMain: StatementStructures[] = main
    ? [
        constantOf(main, isAmbient),
        { kind: StructureKind.ExportAssignment, isExportEquals: false, expression: main.name },
      ]
    : [];
  return [
    ...interfaces.map(interfaceOf),
    ...constants.filter(isWanted).map((code) => constantOf(code, isAmbient)),
    ...functions.filter(isWanted).map((code) => functionOf(code, isAmbient)),
    ...exportMain,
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

function constantOf({ name, doc, type, value, isExported }: ConstantCode, isAmbient: boolean): StatementStructures {
  const declarations = [{ name, type, initializer: isAmbient ? undefined : value }];
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    docs: docsOf(doc),
    isExported,
    hasDeclareKeyword: isAmbient,
    declarations,
  };
}

/** The body goes in whole: statement by statement, ts-morph is over ten times slower. */
function functionOf(
  { name, doc, parameters, returns, body, isExported }: FunctionCode,
  isAmbient: boolean,
): StatementStructures {
  return {
    kind: StructureKind.Function,
    name,
    docs: docsOf(doc),
    isExported,
    parameters: [...parameters],
    returnType: returns,
    hasDeclareKeyword: isAmbient,
    statements: isAmbient ? undefined : body,
  };
}
