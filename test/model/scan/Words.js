import { bm25 } from './bm25.js';
import { editDistance } from './editDistance.js';
import { phraseFrequency } from './phraseFrequency.js';

/** The words of one text or keyword field over the live rows. Its scorers give `undefined` for a row that fails. */
export class Words {
  #field;
  #holders = new Map();
  #statistics = { documents: 0, totalLength: 0 };

  constructor(field, rows) {
    this.#field = field;
    for (const row of rows) {
      const { counts, length } = row.field(field.name);
      if (length > 0) this.#statistics.documents++;
      this.#statistics.totalLength += length;
      for (const term of counts.keys()) this.#holders.set(term, (this.#holders.get(term) ?? 0) + 1);
    }
  }

  term(term, boost) {
    return this.#scorer([this.#holders.get(term) ?? 0], boost, ({ counts }) => counts.get(term) ?? 0);
  }

  /** `slots` are `{terms, offset}`. The idf is the sum over those terms that some row holds. */
  phrase(slots, slop, boost) {
    if (slots.length === 1) return this.term(slots[0].terms[0], boost);
    const holders = slots.flatMap(({ terms }) => terms.flatMap((term) => this.#holders.get(term) ?? []));
    return this.#scorer(holders, boost, ({ counts, tokens }) =>
      slots.every(({ terms }) => terms.some((term) => counts.has(term))) ? phraseFrequency(tokens, slots, slop) : 0,
    );
  }

  fuzzy(word, { fuzziness, prefixLength = 0 }, boost) {
    const letters = [...word];
    const allowed = fuzziness ?? (letters.length < 4 ? 0 : letters.length < 8 ? 1 : 2);
    const prefix = letters.slice(0, prefixLength).join('');
    const variants = [...this.#holders.keys()]
      .filter((term) => term.startsWith(prefix))
      .map((term) => ({ term, edits: editDistance(letters.slice(prefixLength), [...term.slice(prefix.length)]) }))
      .filter(({ edits }) => edits <= allowed);
    const shared = Math.max(...variants.map(({ term }) => this.#holders.get(term)));
    const scorers = variants.map(({ term, edits }) =>
      this.#scorer([shared], this.#field.type === 'text' ? boost / 2 ** edits : boost, ({ counts }) =>
        counts.get(term),
      ),
    );
    return (row) => {
      const scores = scorers.map((scorer) => scorer(row)).filter((score) => score !== undefined);
      return scores.length > 0 ? Math.max(...scores) : undefined;
    };
  }

  #scorer(holders, boost, frequencyIn) {
    const { name, type, similarity } = this.#field;
    const score = type === 'text' ? bm25(this.#statistics, holders, boost, similarity) : () => boost;
    return (row) => {
      const frequency = frequencyIn(row.field(name));
      return frequency > 0 ? score(frequency, row.field(name).length) : undefined;
    };
  }
}
