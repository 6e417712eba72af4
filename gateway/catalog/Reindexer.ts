import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import type { ReindexOptions, ReindexProgress, ReindexReport } from '../../store/load/LoadOptions.js';
import type { Entry } from './Listing.js';

/** What it needs of the catalog. */
interface Indexes {
  entry(name: string): Entry;
  use<T>(name: string, work: (index: Index) => Promise<T>): Promise<T>;
}

interface Run {
  /** The index whose turn it is comes first, and then those that wait. */
  names: string[];
  fraction: number;
  controller: AbortController;
}

interface RunOptions extends Omit<ReindexOptions, 'onProgress'> {
  onProgress?(name: string, progress: ReindexProgress): void;
  onSwap?(name: string, report: ReindexReport): void;
}

const ELSEWHERE: Partial<Record<Entry['kind'], string>> = {
  remote: 'belongs to another gateway. Reindex it there',
  opensearch: 'is in OpenSearch, where Calla cannot rebuild it. Fill a new index there, and point an alias at that',
};

/** Reindexes the local indexes behind a name, and knows which are under way. */
export class Reindexer {
  private readonly runs = new Set<Run>();

  constructor(private readonly indexes: Indexes) {}

  /** One by one, each swapped in by itself. If any of them is not local, none is touched. */
  async run(names: readonly string[], { onProgress, onSwap, ...options }: RunOptions): Promise<void> {
    for (const name of names) {
      const why = ELSEWHERE[this.indexes.entry(name).kind];
      if (why) throw new CallaError('UNSUPPORTED', `"${name}" ${why}. Here, name only indexes of the data folder.`);
    }
    const run: Run = { names: [...names], fraction: 0, controller: new AbortController() };
    const signal = AbortSignal.any([run.controller.signal, ...(options.signal ? [options.signal] : [])]);
    this.runs.add(run);
    try {
      for (const name of names) {
        const hear = (progress: ReindexProgress): void => {
          run.fraction = progress.total === 0 ? 1 : progress.documents / progress.total;
          onProgress?.(name, progress);
        };
        const report = await this.indexes.use(name, (index) => index.reindex({ ...options, signal, onProgress: hear }));
        run.names.shift();
        run.fraction = 0;
        onSwap?.(name, report);
      }
    } catch (error) {
      const done = names.slice(0, -run.names.length);
      if (!(error instanceof CallaError) || done.length === 0) throw error;
      throw new CallaError(error.code, `${error.message} Already reindexed: ${done.join(', ')}.`, { cause: error });
    } finally {
      this.runs.delete(run);
    }
  }

  /** From 0 to 1, for whichever of `names` is being rebuilt. */
  progress(names: readonly string[]): number | undefined {
    return [...this.runs].find((run) => names.includes(run.names[0]))?.fraction;
  }

  /** Stops every run that has yet to finish one of `names`, and says whether there was any. */
  cancel(names: readonly string[]): boolean {
    const stopped = [...this.runs].filter((run) => run.names.some((name) => names.includes(name)));
    for (const { controller } of stopped) controller.abort();
    return stopped.length > 0;
  }
}
