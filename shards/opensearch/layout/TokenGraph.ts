import type { Token } from '../../../engine/analysis/Token.js';
import { CallaError } from '../../../grammar/CallaError.js';

/** A token as an edge from its position to `position + length`. */
export interface GraphToken extends Token {
  length: number;
  isSynonym: boolean;
}

/** Tokens that no other overlaps, as the ways through them. Their positions count from 0, and the text's own comes first. */
interface Stretch {
  /** The positions that lie empty before it. */
  gap: number;
  ways: Token[][];
}

const MOST_WAYS = 256;
const MOST_READINGS = 1024;

/**
 * What `synonym_graph` and `word_delimiter_graph` make of a text. `ny` becomes `new`, `ny` and `york`, and only the
 * length of `ny` says that it stands for both of the others.
 */
export class TokenGraph {
  private readonly stretches: Stretch[] = [];

  constructor(tokens: readonly GraphToken[]) {
    for (let at = 0, reached = 0; at < tokens.length; ) {
      const first = at;
      const gap = tokens[at].position - reached;
      do reached = Math.max(reached, tokens[at].position + tokens[at].length);
      while (++at < tokens.length && tokens[at].position < reached);
      this.stretches.push({ gap, ways: waysThrough(tokens.slice(first, at)) });
    }
  }

  /** The text's own way. */
  get tokens(): Token[] {
    return this.along(this.stretches.map(({ ways }) => ways[0]));
  }

  /** Every way through the whole text. */
  get readings(): Token[][] {
    const count = this.stretches.reduce((product, { ways }) => product * ways.length, 1);
    if (count > MOST_READINGS) {
      const fault = `Synonyms give this text more than ${MOST_READINGS} readings.`;
      throw new CallaError('LIMIT', `${fault} Search for fewer words at once.`);
    }
    return Array.from({ length: count }, (_, number) => {
      let rest = number;
      const chosen = this.stretches.map(({ ways }) => {
        const way = ways[rest % ways.length];
        rest = Math.floor(rest / ways.length);
        return way;
      });
      return this.along(chosen);
    });
  }

  /** The other ways through each stretch, each by itself. */
  get substitutes(): Token[][] {
    return this.stretches.flatMap(({ ways }) => ways.slice(1));
  }

  private along(ways: readonly Token[][]): Token[] {
    let next = 0;
    return ways.flatMap((way, i) => {
      const first = next + this.stretches[i].gap;
      next = first + way[way.length - 1].position + 1;
      return way.map(({ term, position, start, end }) => ({ term, position: first + position, start, end }));
    });
  }
}

/** Tokens with the same ends stay together, as alternatives at one position. */
function waysThrough(tokens: readonly GraphToken[]): Token[][] {
  const flat = () => [tokens.map((token) => ({ ...token, position: token.position - tokens[0].position }))];
  if (tokens.length > MOST_WAYS || tokens.every(({ length }) => length === 1)) return flat();
  const ways: { tokens: GraphToken[]; synonyms: number }[] = [];
  const walk = (from: number, place: number, way: (typeof ways)[number]): void => {
    if (ways.length > MOST_WAYS) return;
    // No token leaves from where a later filter has dropped a stop word.
    const node = tokens.find(({ position }) => position >= from)?.position;
    if (node === undefined) return void ways.push(way);
    const leaving = tokens.filter(({ position }) => position === node);
    const position = place + node - from;
    for (const length of new Set(leaving.map((token) => token.length))) {
      const step = leaving.filter((token) => token.length === length).map((token) => ({ ...token, position }));
      const synonyms = way.synonyms + Number(step.every(({ isSynonym }) => isSynonym));
      walk(node + length, position + 1, { tokens: [...way.tokens, ...step], synonyms });
    }
  };
  walk(tokens[0].position, 0, { tokens: [], synonyms: 0 });
  if (ways.length > MOST_WAYS) return flat();
  const [own, ...others] = ways.sort((a, b) => a.synonyms - b.synonyms || b.tokens.length - a.tokens.length);
  const [start, end] = [Math.min(...tokens.map((token) => token.start)), Math.max(...tokens.map((token) => token.end))];
  return [own.tokens, ...others.map((way) => way.tokens.map((token) => ({ ...token, start, end })))];
}
