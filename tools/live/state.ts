/** What `watch` knows of a model at one moment. The terminal and the page both show it. */
export interface State {
  /** Greater in a later state of the same process. */
  readonly version: number;
  readonly file: string;
  /** Present during a solve: how far it has come, from 0 to 1. */
  readonly progress?: number;
  /** Of the latest solve that has ended. */
  readonly summary: string;
  readonly problems: readonly Problem[];
  readonly parameters: readonly Parameter[];
  /** The figures of the last good solve, and of a failed one since. Each new one has a new name. */
  readonly figures: { readonly good?: string; readonly failed?: string };
}

export interface Problem {
  readonly isError: boolean;
  /** As a terminal shows it: the place and the cause, and under them any source line and hint. */
  readonly text: string;
}

/** A number that a slider can change. */
export interface Parameter {
  readonly name: string;
  /** The value in the solve. It follows other sliders, if the model defines it by their parameters. */
  readonly value: number;
  /** With no slider moved. */
  readonly base: number;
  readonly isSet: boolean;
  /** It multiplies a whole array, which has too many elements for a slider each. */
  readonly isFactor: boolean;
}

/** What the page sends: values by name, where null gives a parameter back to the model. */
export type Changes = Readonly<Record<string, number | null>>;
