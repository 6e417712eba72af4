import { LRUCache } from 'lru-cache';
import type { Tokenizer } from '../../../engine/analysis/stages.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Cluster } from '../Cluster.js';
import { type GraphToken, TokenGraph } from './TokenGraph.js';

/** Names an analyzer to `_analyze`. */
export type AnalyzerReference = { field: string } | { analyzer: string };

type Asked = AnalyzerReference & { text: string };

interface Analysed {
  tokens: {
    token: string;
    type: string;
    position: number;
    positionLength?: number;
    start_offset: number;
    end_offset: number;
  }[];
}

const REMEMBERED_TEXTS = 10_000;
const LONGEST_REMEMBERED = 256;
const AT_ONCE = 16;
/** A request may make 10,000 tokens. */
const BATCH_LENGTH = 8000;
/** Stands between the texts of a batch. Any analyzer that keeps a word keeps this one. */
const DIVIDER = 'xqz';
/** A text that has too many tokens is analysed in pieces of this length, or less if they have too. */
const PIECE_LENGTH = 1 << 15;
/** A cut may change the tokens that start this near to it. */
const CUT_REACH = 256;
/** Word pairs overlap all along a text, and OpenSearch does not read them as a graph either. */
const PAIR_TYPES = ['shingle', 'gram', '<DOUBLE>'];

/**
 * Lets the planner, which is synchronous, use the analyzers of an attached index. A first run notes the texts that it
 * needs, OpenSearch analyses them, and a second run finds them there.
 */
export class ClusterAnalysis {
  private readonly remembered = new LRUCache<string, GraphToken[]>({ max: REMEMBERED_TEXTS });
  /** The run under way: what it has, and what it lacks. */
  private run = { known: new Map<string, GraphToken[]>(), wanted: new Set<string>() };

  constructor(
    private readonly cluster: Cluster,
    private readonly indexPath: string,
  ) {}

  tokenizer(reference: AnalyzerReference): Tokenizer {
    const graphOf = (text: string) => new TokenGraph(this.tokens(reference, text.toWellFormed()));
    const synonyms = {
      readings: (text: string) => graphOf(text).readings,
      substitutes: (text: string) => graphOf(text).substitutes,
    };
    return Object.assign((text: string) => graphOf(text).tokens, { synonyms });
  }

  tokens(reference: AnalyzerReference, text: string): readonly GraphToken[] {
    const key = JSON.stringify({ ...reference, text });
    const tokens = this.run.known.get(key) ?? this.remembered.get(key);
    if (tokens === undefined) this.run.wanted.add(key);
    else this.run.known.set(key, tokens);
    return tokens ?? [];
  }

  async analysing<T>(plan: () => T, deadline: Deadline): Promise<T> {
    for (const known = new Map<string, GraphToken[]>(); ; ) {
      const wanted = new Set<string>();
      this.run = { known, wanted };
      const result = plan();
      if (wanted.size === 0) return result;
      const queue = batchesOf(Array.from(wanted, (key): Asked => JSON.parse(key))).values();
      const fetch = async () => {
        for (const batch of queue) {
          for (const [i, tokens] of (await this.analyseAll(batch, deadline)).entries()) {
            const key = JSON.stringify(batch[i]);
            known.set(key, tokens);
            if (key.length <= LONGEST_REMEMBERED) this.remembered.set(key, tokens);
          }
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

  private async analyseAll(batch: readonly Asked[], deadline: Deadline): Promise<GraphToken[][]> {
    if (batch.length === 1) return [await this.analyseLong(batch[0], deadline)];
    const texts = batch.map(({ text }) => text);
    const text = [DIVIDER, DIVIDER, ...texts.flatMap((each) => [each, DIVIDER])];
    const tokens = await this.analyse({ ...batch[0], text }, deadline).catch((error) => {
      if (error.code !== 'LIMIT') throw error;
      return [];
    });
    const middle = batch.length >> 1;
    return (
      divided(tokens, texts) ?? [
        ...(await this.analyseAll(batch.slice(0, middle), deadline)),
        ...(await this.analyseAll(batch.slice(middle), deadline)),
      ]
    );
  }

  /** `_analyze` stops at `index.analyze.max_token_count`. Each piece starts again at a token that its cut cannot have changed. */
  private async analyseLong(asked: Asked, deadline: Deadline): Promise<GraphToken[]> {
    const { text } = asked;
    const pieces: GraphToken[][] = [];
    for (let from = 0, position: number | undefined, length = text.length; ; ) {
      const piece = text.slice(from, from + length).toWellFormed();
      const found = await this.analyse({ ...asked, text: piece }, deadline).catch((error) => {
        if (error.code !== 'LIMIT' || piece.length <= 4 * CUT_REACH) throw error;
      });
      if (found === undefined) {
        length = Math.min(piece.length >> 1, PIECE_LENGTH);
        continue;
      }
      const shift = position === undefined ? 0 : position - (found[0]?.position ?? 0);
      const tokens = found.map((token) => ({
        ...token,
        position: token.position + shift,
        start: token.start + from,
        end: token.end + from,
      }));
      if (from + length >= text.length) return [...pieces, tokens].flat();
      const restart = restartIn(tokens, from + length - CUT_REACH);
      pieces.push(tokens.slice(0, restart));
      from = restart === undefined ? from + length : tokens[restart].start;
      position = restart === undefined ? (tokens.at(-1)?.position ?? position ?? 0) + 1 : tokens[restart].position;
    }
  }

  private async analyse(
    body: AnalyzerReference & { text: string | string[] },
    deadline: Deadline,
  ): Promise<GraphToken[]> {
    const path = `${this.indexPath}/_analyze`;
    const { tokens } = await this.cluster.request<Analysed>({ method: 'POST', path, body }, deadline);
    return tokens
      .filter(({ token }) => token !== '')
      .map(({ token, type, position, positionLength = 1, start_offset, end_offset }) => ({
        term: token,
        position,
        length: PAIR_TYPES.includes(type) ? 1 : positionLength,
        isSynonym: type === 'SYNONYM',
        start: start_offset,
        end: end_offset,
      }));
  }
}

/** The last token up to the offset `limit` that opens both a position and a place in the text, and that none reaches over. */
function restartIn(tokens: readonly GraphToken[], limit: number): number | undefined {
  let restart: number | undefined;
  for (let i = 1, reached = 0; i < tokens.length && tokens[i].start <= limit; i++) {
    reached = Math.max(reached, tokens[i - 1].position + tokens[i - 1].length);
    if (tokens[i].position >= reached && tokens[i].start > tokens[i - 1].start) restart = i;
  }
  return restart;
}

/** Texts for one analyzer go together, since a typed word alone is looked for in dozens of pieces. */
function batchesOf(wanted: readonly Asked[]): Asked[][] {
  const batches: Asked[][] = [];
  const open = new Map<string, { batch: Asked[]; length: number }>();
  for (const asked of wanted) {
    const analyzer = JSON.stringify({ ...asked, text: '' });
    let last = open.get(analyzer);
    if (last === undefined || last.length + asked.text.length > BATCH_LENGTH) {
      last = { batch: [], length: 0 };
      open.set(analyzer, last);
      batches.push(last.batch);
    }
    last.batch.push(asked);
    last.length += asked.text.length + DIVIDER.length;
  }
  return batches;
}

/**
 * The tokens of each text of a batch, counted from its own start. OpenSearch counts on from text to text, and the
 * dividers show by how much. Undefined unless each is where it should be.
 */
function divided(tokens: readonly GraphToken[], texts: readonly string[]): GraphToken[][] | undefined {
  let [at, offset] = [0, 0];
  const take = ({ length }: string): GraphToken[] => {
    const own: GraphToken[] = [];
    for (; at < tokens.length && tokens[at].start <= offset + length; at++) {
      own.push({ ...tokens[at], start: tokens[at].start - offset, end: tokens[at].end - offset });
    }
    offset += length + 1;
    return own;
  };
  const [first] = take(DIVIDER);
  const dividers = [take(DIVIDER)[0]];
  const found = texts.map((text) => {
    const own = take(text);
    dividers.push(take(DIVIDER)[0]);
    return own;
  });
  if (first === undefined || dividers.some((one) => one?.term !== first.term || one.start !== first.start))
    return undefined;
  const stride = dividers[0].position - 2 * first.position;
  return found.map((own, i) =>
    own.map((token) => ({ ...token, position: token.position - dividers[i].position - stride })),
  );
}
