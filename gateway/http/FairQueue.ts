import { CallaError } from '../../grammar/CallaError.js';
import type { GatewayLimits } from '../config/Config.js';

/** Whose request it is, and for what. */
export interface Claim {
  key: string;
  /** Requests with the same share count together against `QueueRules.mayStart`. */
  share: string;
}

export interface QueueRules {
  /** Whether a share with `held` requests running may start another, while `running` run in all, `ofKey` of them its key's. */
  mayStart(held: number, running: number, ofKey: number): boolean;
  length(): number;
  waitMs?(): number;
}

interface Waiter extends Claim {
  /** Without an error, it has been given a place. */
  leave(error?: CallaError): void;
}

/** The places of one kind of request. One that comes free goes to the key that has the fewest, or had one longest ago. */
export class FairQueue {
  running = 0;
  waiting = 0;
  /** One for each key and share. A set keeps its order, and lets a request that gives up leave from the middle. */
  private readonly lines = new Map<string, Set<Waiter>>();
  private readonly heldByShare = new Map<string, number>();
  private readonly keys = new Map<string, { held: number; lastStart: number }>();
  private starts = 0;

  constructor(private readonly rules: QueueRules) {}

  /** Takes a place: at once, or when the promise resolves. */
  enter(claim: Claim, signal: AbortSignal): Promise<void> | undefined {
    if (!this.mayStart(claim)) return this.wait(claim, signal);
    this.count(claim, 1);
    return undefined;
  }

  /** Gives a place back. `passOn` must follow. */
  exit(claim: Claim): void {
    this.count(claim, -1);
  }

  /** Starts whoever now can. */
  passOn(): void {
    while (this.waiting > 0) {
      const heads = Array.from(this.lines.values(), ([head]) => head).filter((head) => this.mayStart(head));
      if (heads.length === 0) return;
      const next = heads.reduce((best, head) => (this.goesBefore(head, best) ? head : best));
      this.count(next, 1);
      next.leave();
    }
  }

  /** Whether one who waits could start if this claim, which has a place, gave it back. */
  holdsUpOthers({ key, share }: Claim): boolean {
    return Array.from(this.lines.values()).some(([head]) =>
      this.rules.mayStart(
        (this.heldByShare.get(head.share) ?? 0) - Number(head.share === share),
        this.running - 1,
        this.usageOf(head.key).held - Number(head.key === key),
      ),
    );
  }

  private mayStart({ key, share }: Claim): boolean {
    return this.rules.mayStart(this.heldByShare.get(share) ?? 0, this.running, this.usageOf(key).held);
  }

  private goesBefore(a: Claim, b: Claim): boolean {
    const [ofA, ofB] = [this.usageOf(a.key), this.usageOf(b.key)];
    return (ofA.held - ofB.held || ofA.lastStart - ofB.lastStart) < 0;
  }

  private usageOf(key: string): { held: number; lastStart: number } {
    const usage = this.keys.get(key) ?? { held: 0, lastStart: 0 };
    this.keys.set(key, usage);
    return usage;
  }

  private count({ key, share }: Claim, change: 1 | -1): void {
    const usage = this.usageOf(key);
    const held = (this.heldByShare.get(share) ?? 0) + change;
    this.running += change;
    usage.held += change;
    if (change > 0) usage.lastStart = ++this.starts;
    if (held > 0) this.heldByShare.set(share, held);
    else this.heldByShare.delete(share);
  }

  private wait(claim: Claim, signal: AbortSignal): Promise<void> {
    const name = `${claim.key}\n${claim.share}`;
    const line = this.lines.get(name) ?? new Set<Waiter>();
    const { length, waitMs } = this.rules;
    if (signal.aborted) throw hungUp();
    if (this.waiting >= length()) this.displaceFor(claim, line);
    return new Promise((resolve, reject) => {
      const leave = (error?: CallaError): void => {
        this.waiting--;
        line.delete(waiter);
        // A line that has been served goes to the back, so that one key's indexes take turns too.
        this.lines.delete(name);
        if (line.size > 0) this.lines.set(name, line);
        clearTimeout(timer);
        signal.removeEventListener('abort', cancel);
        if (error) reject(error);
        else resolve();
      };
      const waiter: Waiter = { ...claim, leave };
      const cancel = (): void => leave(hungUp());
      const timer = waitMs === undefined ? undefined : setTimeout(() => leave(busy('queueMs')), waitMs());
      signal.addEventListener('abort', cancel);
      this.lines.set(name, line.add(waiter));
      this.waiting++;
    });
  }

  /** A full queue turns away the latest of the key that fills it most, and of that key's lines, of the longest. */
  private displaceFor({ key }: Claim, own: Set<Waiter>): void {
    const waitingByKey = new Map([[key, 1]]);
    const lines = Array.from(this.lines.values(), (line) => {
      const [head] = line;
      waitingByKey.set(head.key, (waitingByKey.get(head.key) ?? 0) + line.size);
      return { key: head.key, line, size: line.size };
    });
    const newcomer = { key, line: own, size: own.size + 1 };
    const waitingOf = (each: typeof newcomer): number => waitingByKey.get(each.key) ?? 0;
    const most = lines.reduce((a, b) => ((waitingOf(b) - waitingOf(a) || b.size - a.size) > 0 ? b : a), newcomer);
    if (most === newcomer) throw busy('queue');
    [...most.line].at(-1)?.leave(busy('queue'));
  }
}

function busy(limit: keyof GatewayLimits): CallaError {
  return new CallaError('BUSY', `The gateway is busy. Try again shortly. The setting is limits.${limit}.`);
}

function hungUp(): CallaError {
  return new CallaError('CANCELLED', 'The client hung up while it waited.');
}
