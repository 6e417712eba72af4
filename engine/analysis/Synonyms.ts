import { CallaError } from '../../grammar/CallaError.js';
import type { SynonymRule } from './AnalyzerDefinition.js';
import type { Token } from './Token.js';

/** Readings multiply with each word that has synonyms. */
const MAX_READINGS = 1024;
/** In all readings together. */
const MAX_TOKENS = 1 << 17;

/** Some analysed words, with positions that count from 0. */
type Words = readonly Token[];

type Phrase = readonly [key: string, words: Words];

interface Entry {
  readonly key: string;
  readonly words: Words;
  /** What each rule that has these words lets stand for them, by key. */
  readonly rules: ReadonlyMap<string, Words>[];
}

const NO_TERMS: ReadonlySet<string> = new Set();

const keyOf = (words: Words): string => JSON.stringify(words.map(({ term, position }) => [term, position]));
const spanOf = (words: Words): number => words[words.length - 1].position - words[0].position;
const fromZero = (words: Words): Words =>
  words.map((word) => ({ ...word, position: word.position - words[0].position }));
const phrasesOf = (list: string): string[] => list.split(',');

/** Rewrites the tokens of a query. The rules are analysed as queries are, so `TVs` finds the rule for `tv`. */
export class Synonyms {
  /** By first term, the longest first. */
  private readonly entries = new Map<string, Entry[]>();
  /** The terms of all entries, by their first UTF-16 unit. */
  private readonly terms = new Map<string, Set<string>>();

  constructor(rules: readonly SynonymRule[], analyze: (text: string) => Token[]) {
    const read = (phrases: string[]): Map<string, Words> => {
      const analysed = phrases.map((phrase) => analyze(phrase.trim())).filter((tokens) => tokens.length > 0);
      return new Map(analysed.map(fromZero).map((words) => [keyOf(words), words]));
    };
    const known = new Map<string, Entry>();
    for (const rule of rules) {
      const [from, to = from] = (typeof rule === 'string' ? rule.split('=>').map(phrasesOf) : [rule]).map(read);
      for (const [key, words] of from) {
        const hasOthers = to.size > (to.has(key) ? 1 : 0);
        if (!hasOthers) continue;
        const entry = known.get(key) ?? { key, words, rules: [] };
        entry.rules.push(to);
        known.set(key, entry);
      }
    }
    for (const entry of known.values()) {
      const { term } = entry.words[0];
      const entries = this.entries.get(term) ?? [];
      entries.push(entry);
      this.entries.set(term, entries);
      for (const { term } of entry.words)
        this.terms.set(term[0], (this.terms.get(term[0]) ?? new Set<string>()).add(term));
    }
    for (const entries of this.entries.values()) entries.sort((a, b) => b.words.length - a.words.length);
  }

  /** `tokens`, then each way to swap some of their words for synonyms. Where rules overlap, the longest wins. */
  readings(tokens: Token[]): Token[][] {
    let readings = [{ tokens: [] as Token[], shift: 0 }];
    for (let at = 0; at < tokens.length; ) {
      const entry = this.entryAt(tokens, at);
      const own = tokens.slice(at, at + (entry?.words.length ?? 1));
      const others = othersOf(entry);
      const most = Math.max(1, Math.min(MAX_READINGS, Math.floor(MAX_TOKENS / tokens.length)));
      if (readings.length * (others.length + 1) > most) {
        const fault = `Synonyms give this text more than ${most} readings.`;
        throw new CallaError('LIMIT', `${fault} Search for fewer words at once.`);
      }
      const { position, start } = own[0];
      const { end } = own[own.length - 1];
      const rewritten = others.flatMap(([, words]) =>
        readings.map(({ tokens: before, shift }) => ({
          tokens: before.concat(
            words.map((word) => ({ term: word.term, position: position + shift + word.position, start, end })),
          ),
          shift: shift + spanOf(words) - spanOf(own),
        })),
      );
      for (const reading of readings) {
        for (const token of own) reading.tokens.push({ ...token, position: token.position + reading.shift });
      }
      readings = readings.concat(rewritten);
      at += own.length;
    }
    return readings.map((reading) => reading.tokens);
  }

  /** With `over`, only those for words that take in that whole stretch of the text. */
  substitutes(tokens: Token[], over?: Pick<Token, 'start' | 'end'>): Token[][] {
    const found = new Map<string, Token[]>();
    const met = new Set<Entry>();
    for (let at = 0; at < tokens.length; ) {
      const entry = this.entryAt(tokens, at);
      const { start } = tokens[at];
      at += entry?.words.length ?? 1;
      const { end } = tokens[at - 1];
      if (entry === undefined || met.has(entry) || (over && (start > over.start || end < over.end))) continue;
      met.add(entry);
      for (const [key, words] of othersOf(entry)) {
        if (!found.has(key))
          found.set(
            key,
            words.map((word) => ({ ...word, start, end })),
          );
      }
    }
    return [...found.values()];
  }

  /** The terms that have a part in setting a rule off, and start with this UTF-16 unit. */
  termsFrom(initial: string): ReadonlySet<string> {
    return this.terms.get(initial) ?? NO_TERMS;
  }

  private entryAt(tokens: Token[], at: number): Entry | undefined {
    const first = tokens[at];
    const fits = ({ term, position }: Token, i: number): boolean =>
      tokens[at + i]?.term === term && tokens[at + i].position === first.position + position;
    return this.entries.get(first.term)?.find(({ words }) => words.every(fits));
  }
}

/** Worked out for each query, since to keep them for every word of a long rule would take its length squared. */
function othersOf(entry: Entry | undefined): Phrase[] {
  if (entry === undefined) return [];
  const { rules } = entry;
  const phrases = rules.length === 1 ? rules[0] : new Map(rules.flatMap((synonyms) => [...synonyms]));
  return [...phrases].filter(([key]) => key !== entry.key);
}
