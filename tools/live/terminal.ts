import { listed } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";
import { WriteError } from "../files/atomic.js";
import { complain, say } from "../cli/status.js";
import { writeWhole } from "../results/outlet.js";
import type { Chunk } from "../results/writer.js";
import type { News, Session } from "./session.js";

const CLEAR_SCREEN = "\x1b[H\x1b[2J";
const CLEAR_LINE = "\r\x1b[K";

export interface Destinations {
  /** Undefined for standard output. */
  readonly results: string | undefined;
  readonly plot: string | undefined;
}

/**
 * Writes each solve's results and says how it went. A terminal is redrawn; any other stream is appended to as a log.
 */
export class Terminal {
  private readonly isScreen = process.stdout.isTTY && process.stderr.isTTY;
  /** They stay on the screen while the model has errors. */
  private lastResults: readonly Chunk[] = [];

  constructor(
    private readonly session: Session,
    /** Throws if a file has become one that the model reads. */
    private readonly destinations: () => Destinations,
    private readonly heading: string,
  ) {
    if (!this.isScreen) say(heading);
    session.listen((news) => (news.isSettled ? this.show(news) : this.showProgress()));
  }

  private show({ answer, isFromSlider }: News): void {
    const { problems, summary, parameters } = this.session.state;
    if (this.isScreen) say(`${CLEAR_SCREEN}${this.heading}\n`);
    try {
      const { results, plot } = this.destinations();
      if (answer?.results && results === undefined) this.lastResults = answer.results;
      if (answer?.results && results !== undefined) writeWhole(answer.results, results);
      else if (answer?.results || this.isScreen) writeWhole(this.lastResults);
      if (answer?.plot !== undefined) writeWhole([answer.plot], plot);
    } catch (error) {
      if (!(error instanceof WriteError || error instanceof OptionError)) throw error;
      complain(error.message);
    }
    // A slider would add many lines a second to a log, which is worth it only if they explain new results.
    if (isFromSlider && !this.isScreen && !answer?.results && !answer?.plot) return;
    const moved = parameters.flatMap(({ name, value, isSet }) => (isSet ? `${name} = ${value}` : []));
    const lines = [...problems.map(({ text }) => text), ...(answer?.isGood ? [summary] : [])];
    if (answer && moved.length > 0) lines.push(`Sliders have set ${listed(moved)}.`);
    say(`${this.isScreen && this.lastResults.length > 0 ? "\n" : ""}${lines.join("\n\n")}`);
  }

  private showProgress(): void {
    const { progress } = this.session.state;
    if (this.isScreen && progress) process.stderr.write(`${CLEAR_LINE}Solving: ${Math.floor(100 * progress)}%`);
  }
}
