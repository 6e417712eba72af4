/** One frame in this many is for pages on trial. */
const TRIAL_SHARE = 16;
/** How many other frames a page may be weighed against. */
const MAX_RIVALS = 16;
/** Pages whose numbers agree in these bits share a record. A mistake only lets one skip its trial. */
const HISTORY_MASK = (1 << 16) - 1;

/**
 * Chooses the frame that a full cache gives up. Dropping the least recently used page fails in two common cases: a scan
 * pushes everything out, and work that goes round a little more than fits misses every time. So new pages take turns in
 * a few trial frames. One gets a lasting frame only by coming twice while that frame's page has not been used at all.
 */
export class Eviction {
  /** Time is counted in evictions. */
  private now = 1;
  /** For each frame, a time since which it has not been used, unless it is marked. */
  private readonly idleSince: Float64Array;
  private readonly loadedAt = new Float64Array(HISTORY_MASK + 1);
  private readonly trialFrames: number;
  private trialHand = 0;
  private hand: number;

  constructor(
    private readonly frames: number,
    /** Clears a frame's "recently used" mark, and tells whether it was set. */
    private readonly unmark: (frame: number) => boolean,
  ) {
    this.idleSince = new Float64Array(frames);
    this.trialFrames = this.hand = Math.ceil(frames / TRIAL_SHARE);
  }

  /** To be called whenever a frame is marked. */
  noteUse(frame: number): void {
    this.idleSince[frame] = this.now;
  }

  /** The frame is not marked. */
  frameFor(page: number): number {
    const before = this.loadedAt[page & HISTORY_MASK];
    this.loadedAt[page & HISTORY_MASK] = ++this.now;
    return (before > 0 ? this.frameIdleSince(before) : undefined) ?? this.trialFrame();
  }

  private frameIdleSince(time: number): number | undefined {
    for (let i = 0; i < MAX_RIVALS; i++) {
      if (++this.hand === this.frames) this.hand = this.trialFrames;
      if (this.unmark(this.hand)) this.noteUse(this.hand);
      else if (this.idleSince[this.hand] < time) return this.hand;
    }
    return undefined;
  }

  /** By the clock algorithm. */
  private trialFrame(): number {
    do this.trialHand = (this.trialHand + 1) % this.trialFrames;
    while (this.unmark(this.trialHand));
    return this.trialHand;
  }
}
