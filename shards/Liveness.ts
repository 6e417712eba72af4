import { LONGEST_TIMER_MS } from '../grammar/limits.js';

/** By how the last call to a server ended; `frozen` while it answers no ping. From the best to the worst. */
export const MEMBER_STATES = ['up', 'unknown', 'failing', 'frozen'] as const;
export type MemberState = (typeof MEMBER_STATES)[number];

export const DEFAULT_FAILOVER_MS = 2000;
/** A ping may have been lost on the way, so one that is this late is replaced. */
const LATE_PING_MS = 5000;
/** Between two pings nothing keeps the process alive. */
const PAUSE_MS = 250;

/** Tells a slow server from a frozen one, which does not answer a ping either, and notices when that thaws. */
export class Liveness {
  private outcome: Exclude<MemberState, 'frozen'> = 'unknown';
  private frozen = false;
  private signsOfLife = 0;
  private pinging: AbortController | undefined;
  private closed = false;

  constructor(
    /** Resolves on any answer at all. */
    private readonly ping: (signal: AbortSignal) => Promise<unknown>,
    readonly failoverMs = DEFAULT_FAILOVER_MS,
  ) {}

  get state(): MemberState {
    return this.frozen ? 'frozen' : this.outcome;
  }

  /** Takes note of how a call has ended. */
  record(outcome: 'up' | 'failing'): void {
    this.outcome = outcome;
    if (outcome === 'up') this.showedLife();
  }

  /**
   * Pings beside a call that is waiting, and calls `onSilence` once the server has shown no life for `patienceMs`.
   * A caller in a hurry may give up early, but only `failoverMs` makes it frozen for all. Returns how to stop.
   */
  watch(onSilence?: () => void, patienceMs = this.failoverMs): () => void {
    let signsAtPing: number | undefined;
    const look = () => {
      stop = after(patienceMs / 2, look);
      if (signsAtPing === this.signsOfLife) {
        this.frozen ||= patienceMs >= this.failoverMs;
        onSilence?.();
      }
      signsAtPing = this.signsOfLife;
      void this.probe();
    };
    let stop = after(patienceMs / 2, look);
    return () => stop();
  }

  close(): void {
    this.closed = true;
    this.pinging?.abort();
  }

  private showedLife(): void {
    this.signsOfLife++;
    this.frozen = false;
  }

  /** One ping serves all who wait, and outlives them. */
  private async probe(): Promise<void> {
    if (this.pinging !== undefined || this.closed) return;
    const pinging = new AbortController();
    const signs = this.signsOfLife;
    this.pinging = pinging;
    const stops = [
      after(this.failoverMs / 2, () => (this.frozen ||= signs === this.signsOfLife)),
      after(this.failoverMs + LATE_PING_MS, () => pinging.abort()),
    ];
    try {
      await this.ping(pinging.signal);
      this.showedLife();
      if (this.outcome === 'unknown') this.outcome = 'up';
    } catch {
      if (pinging.signal.aborted) return void after(PAUSE_MS, () => this.probe());
      // What refuses a connection keeps nobody waiting.
      this.frozen = false;
      this.outcome = 'failing';
    } finally {
      for (const stop of stops) stop();
      this.pinging = undefined;
    }
  }
}

/** A timer that lets waiting input be read first, so that a stall of this process is not blamed on another. */
function after(ms: number, act: () => void): () => void {
  let immediate: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => (immediate = setImmediate(act)), Math.min(ms, LONGEST_TIMER_MS)).unref();
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}
