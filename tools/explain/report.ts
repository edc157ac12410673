/** What `explain` says, apart from how it is laid out. In prose, backticks mark names from the model. */
export interface Report {
  readonly title: string;
  readonly description?: string;
  readonly sections: readonly { readonly title: string; readonly blocks: readonly Block[] }[];
}

export type Block =
  | { readonly kind: "prose" | "listing"; readonly text: string }
  | { readonly kind: "table"; readonly rows: readonly (readonly string[])[] }
  | Picture
  | Derivation;

/** Bits: 1 for ∂F/∂y, 2 for ∂F/∂y′. */
export type Mark = number;

export interface Picture {
  readonly kind: "picture";
  readonly cells: readonly (readonly Mark[])[];
  /** Beside each row of cells: what its equations are, and what the column of the same number stands for. */
  readonly left: readonly string[];
  readonly right: readonly string[];
  /** Whether each cell is one entry. */
  readonly isExact: boolean;
}

/** Formulas under a line of the model's text. They are in the notation of the layout. */
export interface Derivation {
  readonly kind: "derivation";
  readonly heading: string;
  readonly source?: string;
  readonly lines: readonly { readonly left: string; readonly right: string; readonly range?: string }[];
}

export function prose(...sentences: readonly (string | false | undefined)[]): Block {
  return { kind: "prose", text: sentences.filter(Boolean).join(" ") };
}
