const JAVASCRIPT = `arguments await break case catch class const continue debugger default delete do else enum eval export
extends false finally for function if implements import in instanceof interface let new null package private protected
public return static super switch this throw true try typeof undefined var void while with yield as async of type
Infinity NaN Math Number`;
/** The parameters, counters and helpers of generated functions. */
const OURS = `t until state rates data out scale low high entry fired stateAfter dataAfter assigned next row
mod wholeMod erf erfc koren vanleer minmod held heldFloor`;
const TAKEN = new Set(`${JAVASCRIPT} ${OURS}`.split(/\s+/));

/** The modeller's name, as near as JavaScript allows. */
export function identifier(name: string): string {
  const plain = name
    .normalize("NFKC")
    .replace(/'+$/, (primes) => `_${"d".repeat(primes.length)}ot`)
    .replace(/[^\p{ID_Continue}]+|[\u00b7\u200c\u200d]+/gu, "_")
    .replace(/(?<=[^_])_+$/, "")
    .replace(/^(?![\p{ID_Start}_])/u, "_");
  // These endings belong to what a module declares beside its functions.
  return TAKEN.has(plain) || (TAKEN.has(plain.slice(1)) && plain.startsWith("_")) || /(Table|Work)$/.test(plain)
    ? `${plain}_`
    : plain;
}

/** Hands out identifiers that differ from each other. */
export class Identifiers {
  private readonly counts = new Map<string, number>();

  /** The name itself if it is free, else with a number. */
  fresh(name: string): string {
    return this.counts.has(name) ? this.numbered(`${name}_`, 2) : this.take(name);
  }

  /** Always with a number. */
  numbered(stem: string, first = 1): string {
    let count = this.counts.get(`#${stem}`) ?? first;
    while (this.counts.has(stem + count)) count++;
    this.counts.set(`#${stem}`, count + 1);
    return this.take(stem + count);
  }

  /** Frees a name at the end of its block. */
  release(name: string): void {
    this.counts.delete(name);
  }

  private take(name: string): string {
    this.counts.set(name, 1);
    return name;
  }
}

/** Text that cannot end the comment it stands in, nor act as a directive in it. */
export function commentText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cf}\u2028\u2029]+/gu, " ")
    .replaceAll("*/", "* /")
    .replace(/@(?=\w)/g, "@ ")
    .toWellFormed();
}

/** Leaves room within 120 columns for an indent and a comment's marks. */
const WIDEST_COMMENT = 110;

/** A comment's text, broken between words into lines. */
export function commentLines(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDEST_COMMENT) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}
