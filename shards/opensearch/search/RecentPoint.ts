import { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { within } from '../../awaitable.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { PointInTime } from '../PointInTime.js';

interface Shared {
  opening: Promise<PointInTime>;
  point?: PointInTime;
  until: number;
  expiry: NodeJS.Timeout;
}

/**
 * Lets the searches that start close together share one point in time. Opening one takes three round trips, and a
 * node allows only a few hundred at once.
 */
export class RecentPoint {
  private shared: Shared | undefined;

  constructor(
    private readonly index: ClusterIndex,
    private readonly shareMs: number,
  ) {}

  /** The caller releases it. */
  async acquire(deadline: Deadline): Promise<PointInTime> {
    deadline.check();
    const { cluster } = this.index;
    cluster.passOverIfFrozen(deadline);
    if (this.shared?.point?.suspect || performance.now() >= (this.shared?.until ?? Infinity)) void this.drop();
    const joins = this.shared !== undefined;
    this.shared ??= this.open(deadline);
    const retained = this.shared.opening.then((point) => point.retain());
    try {
      return await within(deadline, cluster.unlessFrozen(deadline, retained));
    } catch (error) {
      retained.then((late) => late.release()).catch(() => {});
      // The search that began to open it may have had less time than this one.
      if (joins && error instanceof CallaError && error.code === 'TIMEOUT') return this.acquire(deadline);
      throw error;
    }
  }

  /** Later searches get a new one, and so see every write that has been acknowledged. */
  async drop(): Promise<void> {
    const { shared } = this;
    this.shared = undefined;
    clearTimeout(shared?.expiry);
    await shared?.opening.then(
      (point) => point.release(),
      () => {},
    );
  }

  /** Does not wait for one that is still opening: its node may be frozen. */
  async close(): Promise<void> {
    const isOpen = this.shared?.point !== undefined;
    const dropped = this.drop();
    if (isOpen) await dropped;
  }

  /** Others may come to wait for it, so it is not cancelled with its first caller. */
  private open({ remainingMs }: Deadline): Shared {
    const opening = PointInTime.open(this.index, new Deadline(remainingMs));
    const expiry = setTimeout(() => this.drop(), this.shareMs).unref();
    const shared: Shared = { opening, until: performance.now() + this.shareMs, expiry };
    opening.then(
      (point) => Object.assign(shared, { point }),
      () => Object.assign(shared, { until: 0 }),
    );
    return shared;
  }
}
