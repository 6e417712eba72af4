import type { Deadline } from '../../engine/search/Deadline.js';
import type { Limits } from '../../grammar/limits.js';
import type { MemberState } from '../Liveness.js';
import type { ShardReader } from '../Shard.js';
import { ClusterIndex, type OpenSearchOptions } from './ClusterIndex.js';
import { OpenSearchReader } from './search/OpenSearchReader.js';
import { RecentPoint } from './search/RecentPoint.js';
import { BulkWriter } from './write/BulkWriter.js';

const DEFAULT_REFRESH_MS = 500;

/** All of an OpenSearch member that is loaded only when it is used. */
export class Connection {
  private readonly index: ClusterIndex;
  private readonly recent: RecentPoint;
  private readonly writer: BulkWriter;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(options: OpenSearchOptions, limits: Limits) {
    this.index = new ClusterIndex(options, limits);
    this.recent = new RecentPoint(this.index, options.refreshMs ?? DEFAULT_REFRESH_MS);
    this.writer = new BulkWriter(this.index);
  }

  get state(): MemberState {
    return this.index.cluster.liveness.state;
  }

  async pin(deadline: Deadline): Promise<ShardReader> {
    return new OpenSearchReader(await this.recent.acquire(deadline));
  }

  /** Searches that start after it see what it wrote, even if it failed halfway. */
  write<T>(use: (writer: BulkWriter) => Promise<T>): Promise<T> {
    const written = this.lastWrite.then(() => use(this.writer)).finally(() => void this.recent.drop());
    this.lastWrite = written.catch(() => {});
    return written;
  }

  async close(): Promise<void> {
    await this.lastWrite;
    await this.recent.close();
    await this.index.cluster.close();
  }
}
