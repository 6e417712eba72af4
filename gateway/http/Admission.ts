import { isWithinShare } from '../../shards/fairShare.js';
import type { Grant } from '../access/Grant.js';
import type { GatewayLimits } from '../config/Config.js';
import type { ChangeLane, Lane } from '../graphql/Context.js';
import { type Claim, FairQueue } from './FairQueue.js';
import { HttpError } from './HttpError.js';

/** Each upload may build on every core, so more at once would gain nothing and could use up the memory. */
const UPLOADS_AT_ONCE = 4;

/** Writes mostly wait for their index, so there is room for those of every index being uploaded to, and as many more. */
const FULL_INDEXES = 2 * UPLOADS_AT_ONCE;

/** Lets a bounded number of each kind of request run and a bounded number wait, and turns the rest away at once. */
export class Admission {
  private readonly queues: Record<Lane['kind'], FairQueue>;
  private readonly inFlightByKey = new Map<string, number>();

  constructor(limits: GatewayLimits) {
    const length = (): number => limits.queue;
    this.queues = {
      read: new FairQueue({
        length,
        waitMs: () => limits.queueMs,
        mayStart: (held, running) => isWithinShare(held, limits.concurrency - running),
      }),
      write: new FairQueue({
        length,
        mayStart: (held, running) => held < limits.concurrency && running < FULL_INDEXES * limits.concurrency,
      }),
      upload: new FairQueue({
        length,
        mayStart: (held, running, ofKey) => held === 0 && isWithinShare(ofKey, UPLOADS_AT_ONCE - running),
      }),
    };
  }

  get running(): number {
    return Object.values(this.queues).reduce((sum, queue) => sum + queue.running, 0);
  }

  get waiting(): number {
    return Object.values(this.queues).reduce((sum, queue) => sum + queue.waiting, 0);
  }

  /** Whether an upload that is under way keeps another from starting. */
  holdsUpUploads(grant: Grant, index: string): boolean {
    return this.queues.upload.holdsUpOthers({ key: keyOf(grant), share: index });
  }

  /** Runs `work` in its turn. Work that learns its true lane only as it runs is given the way to change to it. */
  async run<T>(grant: Grant, signal: AbortSignal, lane: Lane, work: (change: ChangeLane) => Promise<T>): Promise<T> {
    const key = keyOf(grant);
    let place: { queue: FairQueue; claim: Claim } | undefined;
    const exit = (): FairQueue | undefined => {
      const left = place;
      place = undefined;
      left?.queue.exit(left.claim);
      return left?.queue;
    };
    const change: ChangeLane = async ({ kind, index }) => {
      const queue = this.queues[kind];
      // The writes to an index wait for one writer, whoever sends them.
      const claim = { key, share: kind === 'read' ? `${key}\n${index}` : index };
      const left = exit();
      let turn: Promise<void> | undefined;
      try {
        turn = queue.enter(claim, signal);
      } finally {
        left?.passOn();
      }
      if (turn) await turn;
      place = { queue, claim };
    };

    this.countFor(grant, 1);
    try {
      await change(lane);
      return await work(change);
    } finally {
      exit()?.passOn();
      this.countFor(grant, -1);
    }
  }

  private countFor({ terms: { key } }: Grant, change: 1 | -1): void {
    if (key?.concurrency === undefined) return;
    const inFlight = (this.inFlightByKey.get(key.name) ?? 0) + change;
    if (inFlight > key.concurrency) {
      throw new HttpError(429, 'BUSY', `This key may have ${key.concurrency} requests in flight. Try again shortly.`);
    }
    this.inFlightByKey.set(key.name, inFlight);
  }
}

/** Tokens queue as the key that signed them. */
function keyOf({ terms }: Grant): string {
  return terms.key?.name ?? '';
}
