import { tokenMatcher, type IToken } from "chevrotain";
import type { Source } from "./source.js";
import * as T from "./tokens.js";

const TAB_WIDTH = 8;

/** Drops the line ends that end no statement, and all but one of each run of them. */
export function joinLines(tokens: readonly IToken[], source: Source): IToken[] {
  const depthChange = bracketSteps(tokens);
  const kept: IToken[] = [];
  let depth = 0;
  let statementStart: IToken | undefined;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (token.tokenType === T.Newline) {
      let next = at + 1;
      if (tokens[at - 1]?.tokenType === T.Newline) continue;
      while (tokens[next]?.tokenType === T.Newline) next++;
      if (depth > 0 || goesOn(tokens[at - 1], tokens[next], statementStart, source)) continue;
    }
    depth += depthChange[at];
    kept.push(token);
    if (tokenMatcher(token, T.Separator) || token.tokenType === T.OpenCurly) statementStart = undefined;
    else statementStart ??= token;
  }
  return kept;
}

function goesOn(
  last: IToken | undefined,
  next: IToken | undefined,
  first: IToken | undefined,
  source: Source,
): boolean {
  if (!last || !next || !first) return false;
  if (tokenMatcher(last, T.Continuing) || next.tokenType === T.OpenCurly) return true;
  // No statement starts with `then` or `else`, so these need no indent.
  if (next.tokenType === T.Then || next.tokenType === T.Else) return true;
  return tokenMatcher(next, T.Continuing) && indentOf(next, source) > indentOf(first, source);
}

function indentOf(token: IToken, source: Source): number {
  let width = 0;
  for (const character of source.lineText(source.position(token.startOffset).line)) {
    if (/\S/.test(character)) break;
    width += character === "\t" ? TAB_WIDTH - (width % TAB_WIDTH) : 1;
  }
  return width;
}

/** 1 at each opening bracket and -1 at its partner. One that has no partner must not swallow the lines after it. */
function bracketSteps(tokens: readonly IToken[]): Int8Array {
  const steps = new Int8Array(tokens.length);
  const open: number[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const type = tokens[at].tokenType;
    if (type === T.OpenRound || type === T.OpenSquare) open.push(at);
    else if (type === T.OpenCurly || type === T.CloseCurly) open.length = 0;
    else if ((type === T.CloseRound || type === T.CloseSquare) && open.length > 0) {
      steps[open.pop() as number] = 1;
      steps[at] = -1;
    }
  }
  return steps;
}

/** Finds the comment that describes what is declared at an offset: the one on its line, or else those just above. */
export function descriptions(comments: readonly IToken[], source: Source): (offset: number) => string | undefined {
  const byLine = new Map<number, { text: string; alone: boolean }>();
  for (const comment of comments) {
    const { line } = source.position(comment.startOffset);
    const alone = source.lineText(line).trimStart().startsWith("#");
    byLine.set(line, { text: comment.image.replace(/^#+/, "").trim(), alone });
  }
  return (offset) => {
    if (byLine.size === 0) return undefined;
    const { line } = source.position(offset);
    const beside = byLine.get(line);
    if (beside) return beside.text || undefined;
    const above: string[] = [];
    for (let at = line - 1, comment; (comment = byLine.get(at))?.alone; at--) above.push(comment.text);
    return above.reverse().join(" ").trim() || undefined;
  };
}
