/** The names under which diagnostics show text that came with the call, not from a file. */
export const CALLER_SOURCES = {
  set: "--set",
  vary: "--vary",
  print: "--print",
  sensitivity: "--sensitivity",
  fit: "--fit",
} as const;
