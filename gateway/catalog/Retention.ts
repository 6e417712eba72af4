import type { Catalog } from './Catalog.js';
import { DatedSeries } from './DatedSeries.js';

const HOUR_MS = 3_600_000;

interface Log {
  info(facts: object, message: string): void;
  error(facts: object, message: string): void;
}

/** Deletes the indexes that their dated aliases keep no longer: at once, and then hourly. */
export class Retention {
  /** The latest round. It never rejects: what cannot be deleted is logged, and tried again in the next. */
  applied: Promise<void>;
  private readonly timer: NodeJS.Timeout;
  private isClosed = false;

  constructor(
    private readonly catalog: Catalog,
    private readonly log: Log,
  ) {
    this.applied = this.apply();
    this.timer = setInterval(() => {
      this.applied = this.applied.then(() => this.apply());
    }, HOUR_MS).unref();
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    return this.applied;
  }

  private async apply(): Promise<void> {
    for (const { name: index, kind } of this.catalog.entries()) {
      if (kind !== 'index' || this.isClosed) continue;
      try {
        const alias = this.expiredBy(index);
        if (alias === undefined) continue;
        await this.catalog.drop(index);
        this.log.info({ index, alias }, 'expired index deleted');
      } catch (err) {
        this.log.error({ err, index }, 'deleting an expired index failed');
      }
    }
  }

  /** Where several aliases keep one index, the longest `keep` counts. */
  private expiredBy(index: string): string | undefined {
    const keepers = this.catalog.listing.withRetention
      .map((alias) => ({ name: alias.name, series: new DatedSeries(alias.write ?? '', alias) }))
      .filter(({ series }) => series.pattern.owns(index));
    return keepers.every(({ series }) => series.hasExpired(index)) ? keepers[0]?.name : undefined;
  }
}
