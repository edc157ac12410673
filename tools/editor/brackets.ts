import type { IToken, TokenType } from "chevrotain";
import { LIMITS } from "../../common/limits.js";
import * as T from "../../grammar/tokens.js";

/** Offsets in a text. Both ends count as inside, since a cursor stands between characters. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** Tokens and bracketed groups in a row, with the blanks around them. */
export interface Run extends Stretch {
  readonly items: readonly Item[];
}

/** What a pair of brackets holds. */
export interface Group extends Run {
  readonly tokenType: TokenType;
}

export type Item = IToken | Group;

/** These stand outside all brackets, so one that starts a line ends whatever was left open above it. */
export const OUTERMOST_WORDS = ["const", "param", "var", "output", "discrete", "fn", "domain", "table"];

const OPENERS = new Map([
  [T.CloseRound, T.OpenRound],
  [T.CloseSquare, T.OpenSquare],
  [T.CloseCurly, T.OpenCurly],
]);

export const isGroup = (item: Item | undefined): item is Group => item !== undefined && "items" in item;
export const isWord = (item: Item | undefined): item is IToken => item?.tokenType === T.Word;
export const holds = ({ start, end }: Stretch, offset: number): boolean => start <= offset && offset <= end;

/** The text that an item takes, with its brackets. */
export function stretchOf(item: Item): Stretch {
  if (isGroup(item)) return { start: item.start - 1, end: item.end + 1 };
  return { start: item.startOffset, end: item.startOffset + item.image.length };
}

/** Nests tokens by their brackets, however few of those match. */
export function nest(tokens: readonly IToken[], text: string): Run {
  const open = [{ tokenType: T.OpenCurly, start: 0, end: text.length, items: [] as Item[] }];
  const closeTo = (depth: number, offset: number): void => {
    for (const group of open.splice(depth)) group.end = offset;
  };
  const endLine = (token: IToken, depth = open.findLastIndex(({ tokenType }) => tokenType === T.OpenCurly)): void => {
    closeTo(depth + 1, token.startOffset);
    open[depth].items.push(token);
  };
  for (const [at, token] of tokens.entries()) {
    const { tokenType, startOffset, image } = token;
    const isDeclaration = isWord(tokens[at + 1]) && (image === "let" || OUTERMOST_WORDS.includes(image));
    const lineEnd = isDeclaration ? text.lastIndexOf("\n", startOffset) : -1;
    if (lineEnd >= 0 && lineEnd >= tokens[at - 1]?.startOffset)
      endLine({ ...token, tokenType: T.Newline, image: "\n", startOffset: lineEnd }, image === "let" ? undefined : 0);

    const { items } = open[open.length - 1];
    const opener = OPENERS.get(tokenType);
    if (tokenType === T.Newline) endLine(token);
    else if (opener) {
      const depth = open.findLastIndex((group) => group.tokenType === opener);
      if (depth > 0) closeTo(depth, startOffset);
    } else if ([...OPENERS.values()].includes(tokenType) && open.length <= LIMITS.nesting) {
      const group = { tokenType, start: startOffset + 1, end: text.length, items: [] };
      items.push(group);
      open.push(group);
    } else items.push(token);
  }
  return open[0];
}

/** The parts of a run between tokens of these types. */
export function split(run: Run, ...types: TokenType[]): Run[] {
  const parts: Run[] = [];
  let [start, items] = [run.start, [] as Item[]];
  for (const item of run.items) {
    if (types.includes(item.tokenType)) {
      parts.push({ start, end: stretchOf(item).start, items });
      [start, items] = [stretchOf(item).end, []];
    } else items.push(item);
  }
  return [...parts, { start, end: run.end, items }];
}

/** What follows the item at an index. */
export function after(run: Run, index: number): Run {
  return { start: stretchOf(run.items[index]).end, end: run.end, items: run.items.slice(index + 1) };
}
