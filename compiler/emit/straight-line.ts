import type { ModuleCode } from "./module.js";

// A straight-line LU is most of a small model's code, and would take most of prettier's time for no gain.

export const WIDTH = 120;
const INDENT = "  ";

/** The module with a mark in place of each straight-line body, which must use no import. */
export function hollowed(module: ModuleCode): ModuleCode {
  const functions = module.functions.map((code, k) => (code.isStraightLine ? { ...code, body: `$body${k};` } : code));
  return { ...module, functions };
}

/** Puts the bodies back into the formatted text, and asks the user's own prettier to leave them so. */
export function filled(text: string, { functions }: ModuleCode): string {
  return text.replace(/^((?:export )?function [^{]*\{\n) +\$body(\d+);$/gm, (_, head: string, k: string) => {
    const lines = functions[Number(k)].body.trim().split("\n").flatMap(laidOut);
    return `// prettier-ignore\n${head}${lines.join("\n")}`;
  });
}

/** A long statement is broken after a `+` or `-`, within as few brackets as will fit. */
function laidOut(statement: string): string[] {
  if (statement === "") return [""];
  const lines: string[] = [];
  let rest = INDENT + statement;
  while (rest.length > WIDTH && !statement.startsWith("//")) {
    let [cut, shallowest] = [0, Infinity];
    for (let at = 0, depth = 0; at < WIDTH; at++) {
      if (rest[at] === "(") depth++;
      else if (rest[at] === ")") depth--;
      else if (at > WIDTH / 2 && depth <= shallowest && /^ [-+] $/.test(rest.slice(at - 1, at + 2)))
        [cut, shallowest] = [at + 1, depth];
    }
    if (cut === 0) break;
    lines.push(rest.slice(0, cut));
    rest = INDENT + INDENT + rest.slice(cut + 1);
  }
  return [...lines, rest];
}
