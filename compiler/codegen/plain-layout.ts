import type { ModuleCode } from "./module.js";

// Prettier takes a second for 100 KB, so the bodies of the LU and of long modules are laid out here.

export const WIDTH = 120;
const INDENT = "  ";
/** In characters of its functions' bodies. */
const LONG_MODULE = 12_000;
const SHORT_BODY = 1000;
/** After which a line may break, the likeliest first. */
const BREAKS = [/ [?:] $/, / (?:&&|\|\|) $/, /, $/, / [-+] $/, / [*/] $/];

/** The module with a mark in place of each body that is to be laid out here. */
export function hollowed(module: ModuleCode): ModuleCode {
  const isLong = module.functions.reduce((sum, { body }) => sum + body.length, 0) > LONG_MODULE;
  const functions = module.functions.map((code, k) =>
    code.isStraightLine || (isLong && code.body.length > SHORT_BODY) ? { ...code, body: `$body${k};` } : code,
  );
  return { ...module, functions };
}

/** Puts the bodies back into the formatted text, and asks the user's own prettier to leave them so. */
export function filled(text: string, { functions }: ModuleCode): string {
  return text.replace(
    /^((?:export )?function [^{]*\{\n) +\$body(\d+);$/gm,
    (_, head: string, k: string) => `// prettier-ignore\n${head}${indented(functions[Number(k)].body).join("\n")}`,
  );
}

/** A body has a statement, a comment or the end of a block on each line. */
function indented(body: string): string[] {
  let indent = INDENT;
  return body
    .trim()
    .split("\n")
    .flatMap((line) => {
      if (line === "" || line.startsWith("//")) return line && indent + line;
      if (line.startsWith("}")) indent = indent.slice(INDENT.length);
      const lines = broken(line, indent);
      if (line.endsWith("{") && !line.includes("//")) indent += INDENT;
      return lines;
    });
}

/** A long statement is broken after an operator, within as few brackets as will fit. */
function broken(statement: string, indent: string): string[] {
  const lines: string[] = [];
  let rest = indent + statement;
  while (rest.length > WIDTH) {
    let [cut, best] = [0, Infinity];
    for (let at = 0, depth = 0; at < WIDTH && !rest.startsWith("//", at) && rest[at] !== '"'; at++) {
      if (rest[at] === "(" || rest[at] === "[") depth++;
      else if (rest[at] === ")" || rest[at] === "]") depth--;
      if (rest[at + 1] !== " " || at < WIDTH / 3) continue;
      const kind = BREAKS.findIndex((pattern) => pattern.test(rest.slice(at - 2, at + 2)));
      if (kind >= 0 && depth * BREAKS.length + kind <= best) [cut, best] = [at + 1, depth * BREAKS.length + kind];
    }
    if (cut === 0) break;
    lines.push(rest.slice(0, cut));
    rest = indent + INDENT + rest.slice(cut + 1);
  }
  return [...lines, rest];
}
