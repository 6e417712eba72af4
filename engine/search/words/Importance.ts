import type { WordsPlan } from '../../plan/Plan.js';
import type { Statistics } from '../Statistics.js';

/** Typed words are counted over all their forms and fields, so their counts go under a name that no field has. */
export const ALL_FIELDS = '_id';

/** Names the count of the documents that hold a typed word: anywhere, or in one field. */
export function wordKey({ start, text }: { start: number; text: string }, field?: string): string {
  return field === undefined ? `${start} ${text}` : `${start} ${text}\n${field}`;
}

/** Names the count of the documents that hold it without a correction. */
export function uncorrectedKey(word: { start: number; text: string }): string {
  return `=${wordKey(word)}`;
}

/** Fields this short on average name things, and those this long describe them. */
const NAME_LENGTH = 10;
const PROSE_LENGTH = 100;
const PROSE_DISCOUNT = 0.5;
/** A field this short whose words repeat is a category, such as a genre, and not a name. */
const CATEGORY_LENGTH = 6;
const CATEGORY_DISCOUNT = 0.4;
/** A stop word's weight, as a share of the mean of the others. */
const STOP_SHARE = 0.35;

/** What each word and each field counts for, by the statistics of the whole alias. */
export class Importance {
  /** By word: its idf. */
  readonly ofWord: number[];
  /** By field: from 0 for prose to 1 for names. */
  readonly shortness: number[];
  readonly averageLength: number[];
  /** By field: its boost, and less for prose. */
  readonly ofField: number[];
  /** At `word * fields + field`: how much it says of a document that this field holds the word. */
  readonly ofPlace: Float64Array;

  constructor({ words, fields }: WordsPlan, statistics: Statistics) {
    const { documents = 0, terms } = statistics.get(ALL_FIELDS) ?? {};
    const idf = (count: number): number => Math.log(1 + (Math.max(0, documents - count) + 0.5) / (count + 0.5));
    // A rare word is no less telling for being one typo away from a common one.
    const idfs = words.map((word) =>
      word.required ? idf(terms?.get(uncorrectedKey(word)) || terms?.get(wordKey(word)) || 1) : 0,
    );
    const mean = idfs.reduce((sum, each) => sum + each) / words.filter(({ required }) => required).length;
    this.ofWord = idfs.map((each) => each || STOP_SHARE * mean);

    this.averageLength = fields.map(({ field }) => {
      const totals = statistics.get(field.name);
      return totals?.totalLength ? totals.totalLength / totals.documents : 1;
    });
    this.shortness = this.averageLength.map((length) => shareBetween(PROSE_LENGTH, NAME_LENGTH, length));
    this.ofField = fields.map(({ boost }, f) => boost * (1 - PROSE_DISCOUNT * (1 - this.shortness[f])));
    this.ofPlace = new Float64Array(words.length * fields.length);
    for (const [f, { field }] of fields.entries()) {
      const terseness = shareBetween(CATEGORY_LENGTH, 2, this.averageLength[f]);
      for (const [w, word] of words.entries()) {
        const commonness = 1 - idf(terms?.get(wordKey(word, field.name)) || 1) / idf(1);
        this.ofPlace[w * fields.length + f] = this.ofField[f] * (1 - CATEGORY_DISCOUNT * terseness * commonness);
      }
    }
  }
}

/** From 0 at `none` to 1 at `all`, on a logarithmic scale. */
function shareBetween(none: number, all: number, value: number): number {
  return Math.min(1, Math.max(0, Math.log(value / none) / Math.log(all / none)));
}
