interface Run {
  args: string[];
  values: { t: number; expression: string; value: number; within: number }[];
  stats: { name: string; isBound: boolean; value: string }[];
  events?: { times: number[]; within: number };
  warning?: { isOptional: boolean; words: string[] };
  isQuiet?: boolean;
  exit?: { isOptional: boolean; status: number; words: string[] };
}

/**
 * Reads the lines of a case that start with `#:`. Each belongs to the `run` above it.
 *
 *     run ARGS                      a call of `modelc run`
 *     at T: EXPR = V within E       a value
 *     events T1 T2 within E         all the times at which a `when` fires
 *     stat NAME <= N, or == WORD    one of the `stats`
 *     exit N mentions WORDS         the status, and words on standard error
 *     or exit N mentions WORDS      a failure that may stand in for the values
 *     warns WORDS                   a warning that holds these words
 *     or warns WORDS                one that may stand in for the values
 *     quiet                         no warning at all
 */
export function runsOf(text: string): Run[] {
  const runs: Run[] = [];
  for (const [, line] of text.matchAll(/^#: (.*?)\s*$/gm)) {
    const [word, ...rest] = line.split(/\s+/);
    const run = runs[runs.length - 1];
    const value = /^at (\S+): (.+) = (\S+) within (\S+)$/.exec(line);
    const stat = /^stat (\w+) (<=|==) (\S+)$/.exec(line);
    const exit = /^(or )?exit (\d+) mentions (.+)$/.exec(line);
    const warning = /^(or )?warns (.+)$/.exec(line);
    if (word === "run") runs.push({ args: rest, values: [], stats: [] });
    else if (value) run.values.push({ t: +value[1], expression: value[2], value: +value[3], within: +value[4] });
    else if (stat) run.stats.push({ name: stat[1], isBound: stat[2] === "<=", value: stat[3] });
    else if (exit) run.exit = { isOptional: Boolean(exit[1]), status: +exit[2], words: exit[3].split(" ") };
    else if (warning) run.warning = { isOptional: Boolean(warning[1]), words: warning[2].split(" ") };
    else if (word === "quiet") run.isQuiet = true;
    else if (word === "events" && rest.at(-2) === "within")
      run.events = { times: rest.slice(0, -2).map(Number), within: Number(rest.at(-1)) };
    else throw new Error(`Cannot read the line "#: ${line}".`);
  }
  if (runs.length === 0) throw new Error('The case has no "#: run" line.');
  return runs;
}
