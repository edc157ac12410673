import { dirname, resolve } from "node:path";
import ts from "typescript";

/** The declaration files for some entry points, by path, cut down to what their exports lead to. */
export function publicDeclarations(configFile: string): Map<string, string> {
  const { config } = ts.readConfigFile(configFile, ts.sys.readFile);
  const project = ts.parseJsonConfigFileContent(config, ts.sys, dirname(resolve(configFile)), {}, resolve(configFile));
  const files = new Map<string, ts.SourceFile>();
  ts.createProgram(project.fileNames, project.options).emit(undefined, (path, text) =>
    files.set(resolve(path), ts.createSourceFile(resolve(path), text, ts.ScriptTarget.Latest, true)),
  );

  const kept = new Set<ts.Node>();
  const fileAt = (specifier: ts.Node): ts.SourceFile => {
    const { text } = specifier as ts.StringLiteral;
    const file = files.get(resolve(dirname(specifier.getSourceFile().fileName), text.replace(/\.js$/, ".d.ts")));
    if (!file) throw new Error(`The public types lead to ${text}, which is no part of the package.`);
    return file;
  };
  const keepAll = (file: ts.SourceFile): void => file.statements.flatMap(partsOf).forEach(keep);
  const keepNamed = (file: ts.SourceFile, name: string): void => {
    for (const part of file.statements.flatMap(partsOf)) if (namesOf(part).includes(name)) keep(part);
  };
  const keep = (node: ts.Node): void => {
    if (kept.has(node)) return;
    kept.add(node);
    if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) {
      const from = (ts.isImportSpecifier(node) ? node.parent.parent : node.parent).parent.moduleSpecifier;
      keepNamed(from ? fileAt(from) : node.getSourceFile(), (node.propertyName ?? node.name).text);
    } else if (ts.isExportDeclaration(node) && node.moduleSpecifier) keepAll(fileAt(node.moduleSpecifier));
    else keepMentioned(node);
  };
  const keepMentioned = (node: ts.Node): void => {
    if (ts.isImportTypeNode(node)) keepAll(fileAt((node.argument as ts.LiteralTypeNode).literal));
    if (ts.isIdentifier(node)) keepNamed(node.getSourceFile(), node.text);
    ts.forEachChild(node, keepMentioned);
  };
  for (const entry of project.fileNames)
    keepAll(files.get(resolve(ts.getOutputFileNames(project, entry, false)[0])) as ts.SourceFile);

  const texts = [...files].map(([path, { statements }]): [string, string] => [
    path,
    statements.map((statement) => remainderOf(statement, kept)).join(""),
  ]);
  // Without `export {}`, a declaration file exports its private names too.
  return new Map(texts.filter(([, text]) => text !== "").map(([path, text]) => [path, `${text}export {};\n`]));
}

function listOf(statement: ts.Statement): ts.NamedImports | ts.NamedExports | undefined {
  const list = ts.isImportDeclaration(statement)
    ? statement.importClause?.namedBindings
    : ts.isExportDeclaration(statement) && statement.exportClause;
  return list && (ts.isNamedImports(list) || ts.isNamedExports(list)) ? list : undefined;
}

/** What can be kept or dropped by itself: each name in a list of imports or exports, or else the statement. */
function partsOf(statement: ts.Statement): readonly ts.Node[] {
  return listOf(statement)?.elements ?? [statement];
}

function namesOf(part: ts.Node): (string | undefined)[] {
  const declarations = ts.isVariableStatement(part) ? part.declarationList.declarations : [part as ts.Declaration];
  return declarations.map((declaration) => ts.getNameOfDeclaration(declaration)?.getText());
}

function remainderOf(statement: ts.Statement, kept: ReadonlySet<ts.Node>): string {
  const parts = partsOf(statement).filter((part) => kept.has(part));
  if (parts.length === 0) return "";
  const [list, text] = [listOf(statement), `${statement.getFullText().trim()}\n`];
  return list ? text.replace(list.getText(), () => `{ ${parts.map((part) => part.getText()).join(", ")} }`) : text;
}
