import { LRUCache } from 'lru-cache';
import type { Token } from '../../../engine/analysis/Analyzer.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Cluster } from '../Cluster.js';

/** Names an analyzer to `_analyze`. */
export type AnalyzerReference = { field: string } | { analyzer: string };

interface Analysed {
  tokens: { token: string; position: number; start_offset: number; end_offset: number }[];
}

const REMEMBERED_TEXTS = 10_000;
const LONGEST_REMEMBERED = 256;
const AT_ONCE = 16;

/**
 * Lets the planner, which is synchronous, use the analyzers of an attached index. A first run notes the texts that it
 * needs, OpenSearch analyses them, and a second run finds them there.
 */
export class ClusterAnalysis {
  private readonly remembered = new LRUCache<string, Token[]>({ max: REMEMBERED_TEXTS });
  /** The run under way: what it has, and what it lacks. */
  private run = { known: new Map<string, Token[]>(), wanted: new Set<string>() };

  constructor(
    private readonly cluster: Cluster,
    private readonly indexPath: string,
  ) {}

  tokens(reference: AnalyzerReference, text: string): Token[] {
    const key = JSON.stringify({ ...reference, text });
    const tokens = this.run.known.get(key) ?? this.remembered.get(key);
    if (tokens === undefined) this.run.wanted.add(key);
    else this.run.known.set(key, tokens);
    return tokens?.map((token) => ({ ...token })) ?? [];
  }

  async analysing<T>(plan: () => T, deadline: Deadline): Promise<T> {
    for (const known = new Map<string, Token[]>(); ; ) {
      const wanted = new Set<string>();
      this.run = { known, wanted };
      const result = plan();
      if (wanted.size === 0) return result;
      const queue = wanted.values();
      const fetch = async () => {
        for (const key of queue) {
          const tokens = await this.analyse(JSON.parse(key), deadline);
          known.set(key, tokens);
          if (key.length <= LONGEST_REMEMBERED) this.remembered.set(key, tokens);
        }
      };
      await Promise.all(Array.from({ length: AT_ONCE }, fetch));
    }
  }

  /** The filters that fold a prefix or a pattern as this analyzer folds its terms. */
  async foldingOf(reference: AnalyzerReference, deadline: Deadline): Promise<string[]> {
    const [first] = await this.analyse({ ...reference, text: 'Éxqz' }, deadline);
    const letter = first?.term[0] ?? 'É';
    return [...('ée'.includes(letter) ? ['lowercase'] : []), ...('Ee'.includes(letter) ? ['foldAccents'] : [])];
  }

  private async analyse(body: AnalyzerReference & { text: string }, deadline: Deadline): Promise<Token[]> {
    const path = `${this.indexPath}/_analyze`;
    const { tokens } = await this.cluster.request<Analysed>({ method: 'POST', path, body }, deadline);
    return tokens
      .filter(({ token }) => token !== '')
      .map(({ token, position, start_offset, end_offset }) => ({
        term: token,
        position,
        start: start_offset,
        end: end_offset,
      }));
  }
}
