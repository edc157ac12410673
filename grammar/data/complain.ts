import type { Span } from "../source.js";

/** Reports an error in a data file. */
export type Complain = (span: Span, message: string, hint: string) => void;
