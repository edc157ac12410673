/** So many results that are not finite, within this share of the time that has passed, mark the edge of the domain. */
const EDGE = { failures: 60, share: 1e-9 };

/** At the edge of the equations' domain, a step too short to change anything still succeeds, and so would millions. */
export class DomainEdge {
  private t = NaN;
  private failures = 0;

  constructor(private readonly startTime: number) {}

  /** Counts a step from `t` whose result was not finite. Returns whether shorter steps are no longer worth trying. */
  isReached(t: number): boolean {
    if (!(Math.abs(t - this.t) < EDGE.share * Math.abs(t - this.startTime))) [this.t, this.failures] = [t, 0];
    return ++this.failures % EDGE.failures === 0;
  }
}
