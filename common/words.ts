/** "a", "a and b", "a, b and c"; past `most` items, the rest are counted. */
export function listed(items: readonly string[], conjunction = "and", most = 8): string {
  if (items.length > most) return `${items.slice(0, most).join(", ")} ${conjunction} ${items.length - most} more`;
  if (items.length <= 1) return items.join("");
  return `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  // The first use of a locale takes milliseconds.
  return `${count < 1000 ? count : count.toLocaleString("en-US")} ${count === 1 ? singular : plural}`;
}

export function rounded(value: number, digits = 7): string {
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  return size >= 1e7 || (size < 1e-4 && size > 0) ? short.toExponential() : String(short);
}

export function derivativeName(name: string, parameter: string): string {
  return `d(${name})/d(${parameter})`;
}

/** The name of a part of an array or a field, such as `y[2]`; that of its derivative is `d(y[2])/d(k)`. */
export function partName(name: string, part: string): string {
  return name.replace(/(\)\/d\([^()]*\))?$/, (by) => part + by);
}

/** The spelling under which a name is known, however it was typed or pasted. */
export function canonicalName(text: string): string {
  if (!/\W/.test(text)) return text;
  return text === "π" ? "pi" : text.normalize("NFC").replaceAll("\u00b5", "\u03bc");
}

/** The known word that `word` is most likely a slip for, if any is close. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const allowed = Math.min(3, Math.max(1, Math.floor(word.length / 3)));
  let best: string | undefined;
  let bestDistance = allowed + 0.5;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) > allowed || candidate.length > 80) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance && distance < word.length) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** Edits between two words, where swapping neighbours counts as one (Damerau, 1964). */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    [before, last] = [last, row];
  }
  return last[b.length];
}

/** "Did you mean ...?", or else `otherwise`. */
export function suggestion(word: string, known: Iterable<string>, otherwise: string): string {
  const match = closest(word, known);
  return match === undefined ? otherwise : `Did you mean \`${match}\`?`;
}
