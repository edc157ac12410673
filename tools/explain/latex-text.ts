const SMALL =
  "α alpha β beta γ gamma δ delta ϵ epsilon ε varepsilon ζ zeta η eta θ theta ϑ vartheta ι iota κ kappa λ lambda μ mu ν nu " +
  "ξ xi π pi ρ rho ϱ varrho σ sigma ς varsigma τ tau υ upsilon ϕ phi φ varphi χ chi ψ psi ω omega";
const CAPITAL = "Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega";
const SIGNS = "∂ partial ′ prime · cdot × times ≤ le ≥ ge ≠ ne ∞ infty → to ± pm ≈ approx ∇ nabla ∫ int";

function pairsIn(text: string): [string, string][] {
  return Array.from(text.matchAll(/(\S) (\w+)/g), ([, character, command]) => [character, command]);
}

export const GREEK_NAMES: ReadonlySet<string> = new Set(pairsIn(`${SMALL} ${CAPITAL}`).map(([, name]) => name));
const COMMANDS = new Map(pairsIn(`${SMALL} ${CAPITAL} ${SIGNS} µ mu`));

const ACCENTS = new Map(
  Object.entries({
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030a": "r",
    "\u030c": "v",
    "\u0327": "c",
  }),
);
const IN_TEXT = new Map(
  Object.entries({
    "\\": "\\textbackslash{}",
    "~": "\\textasciitilde{}",
    "^": "\\textasciicircum{}",
    "<": "\\textless{}",
    ">": "\\textgreater{}",
    "|": "\\textbar{}",
    "'": "\\textquotesingle{}",
    "`": "\\textasciigrave{}",
    '"': "\\texttt{\\char34}",
    // After `\\` these two would be read as its options, and two hyphens as a dash.
    "[": "{[}",
    "*": "{*}",
    "-": "{-}",
    "−": "{-}",
    "–": "--",
    "—": "---",
    "’": "'",
    "°": "\\textdegree{}",
    ß: "\\ss{}",
    ø: "\\o{}",
  }),
);

/** Any text as ASCII that every TeX engine sets as that text. A character with no such form shows its code point. */
export function escaped(text: string): string {
  return text.replace(/[^\w !(),./:;=?@+\]]|_/gu, (character) => {
    if ("#$%&_{}".includes(character)) return `\\${character}`;
    if (/[\s\p{Cc}]/u.test(character)) return " ";
    const command = COMMANDS.get(character);
    if (command) return `\\ensuremath{\\${command}}`;
    const [letter, mark, ...more] = character.normalize("NFD");
    if (/[a-z]/i.test(letter) && ACCENTS.has(mark) && more.length === 0) return `\\${ACCENTS.get(mark)}{${letter}}`;
    const plain = character.normalize("NFKC");
    if (/^\w$/.test(plain) && /[\u2080-\u209c\u1d62-\u1d65]/.test(character)) return `\\textsubscript{${plain}}`;
    if (/^\w$/.test(plain) && /[²³¹\u2070-\u207f]/.test(character)) return `\\textsuperscript{${plain}}`;
    const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
    return IN_TEXT.get(character) ?? `{[}U+${code}]`;
  });
}

/** A name's characters in math mode. */
export function mathLetters(name: string): string {
  return name.replace(/[^a-zA-Z\d]/gu, (character) => {
    const command = COMMANDS.get(character);
    return command ? `{\\${command}}` : `\\text{${escaped(character)}}`;
  });
}
