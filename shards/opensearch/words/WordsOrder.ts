import { LIKENESS, widthOf } from '../../../engine/plan/words/Form.js';
import type { Statistics } from '../../../engine/search/Statistics.js';
import type { Importance } from '../../../engine/search/words/Importance.js';
import {
  B,
  FIT,
  K1,
  NAME_FREQUENCY,
  PAIR_SHARE,
  REVERSED,
  VALUE_LIKENESS,
} from '../../../engine/search/words/Ranking.js';
import { SENTENCE_WORDS } from '../../../grammar/Query.js';
import { anyOf } from '../query/conditionQuery.js';
import { idfOf } from '../query/WordScores.js';
import type { Dsl } from '../replies.js';
import type { ClusterWords } from './ClusterWords.js';
import { clausesIn } from './clausesIn.js';
import { holdersQuery, type Slot, type Source, sequenceQuery } from './Source.js';

/** A longer text is ranked by its tier and its relevance alone. */
const LONGEST_NAME = 15;
/** How many terms stand for a word in one field, where each is a clause. */
const TERMS_OF_A_WORD = 6;
/** A short text has clauses to spare for the frequencies of more. */
const TERMS_OF_A_NAME = 32;
const PAIR_EXPANSIONS = 2000;
/** What a word's other terms and fields add to its best, in place of pooling their frequencies. */
const POOLING = 0.35;
/** OpenSearch's own `k1`. */
const OWN_K1 = 1.2;

/** A script sees one score, so the tier is its whole part and the fit its fraction. */
const SCORE = `
  double tier = Math.floor(_score), fit = (_score - tier) * params.ceiling;
  return params.boost * (tier + fit / (1 + fit));`;

/**
 * Here the digits of one score are the sixths of positions that the words cover in a field, their likeness in 32nds,
 * and their count. Where no length is kept, the fraction is a term's BM25 without its idf, which gives it away.
 */
const DIGITS = { covered: 1024, likeness: 16 };
const FILL = `
  long digits = (long) _score;
  double saturation = _score - digits, length = params.average;
  if (params.length != null) length = doc[params.length].value;
  else if (saturation > 0) length = Math.round(length * ((1 / saturation - 1) / ${OWN_K1} - ${1 - B}) / ${B});
  double fill = Math.min(1, digits / ${DIGITS.covered} / 6.0 / Math.max(1, length));
  double likeness = Math.min(1, digits % ${DIGITS.covered} / ${DIGITS.likeness} / 32.0);
  boolean isWhole = fill > 0.999 && digits % ${DIGITS.likeness} == params.words;
  return params.filled * likeness * fill + (isWhole ? params.whole * likeness * likeness : 0);`;

/** The sources whose terms are scored by their frequency: for each word and field, the likest few, one term each. */
export function weighedTerms({ plan, sourcesOf }: ClusterWords): Source[][] {
  const most = Math.max(TERMS_OF_A_WORD, Math.floor(TERMS_OF_A_NAME / plan.words.length));
  return sourcesOf.map((sources, w) => {
    if (!plan.words[w].required && plan.words.length > LONGEST_NAME) return [];
    return groupsOf(sources, ({ number }) => number).flatMap((inField) => {
      const singles = inField
        .filter(({ slots, place }) => slots.length === 1 && place.text !== undefined)
        .flatMap((source) =>
          byLength(source.slots[0].terms).map((term) => ({ ...source, slots: [{ terms: [term], offset: 0 }] })),
        );
      return groupsOf(singles, termOf)
        .map(([likest]) => likest)
        .slice(0, most);
    });
  });
}

export const termOf = ({ slots }: Source): string => slots[0].terms[0];

/** `Ranking`'s formula, as nearly as queries can give it. No part depends on how rare a single term is. */
export class WordsOrder {
  private readonly weighed: Source[][];
  /** By word, its share of the weight of them all. */
  private readonly shares: number[];
  private readonly requiredWeight: number;

  constructor(
    private readonly words: ClusterWords,
    private readonly importance: Importance,
    /** This member's frequencies of the `weighedTerms`. */
    private readonly own: Statistics,
    /** The clauses that it may add. The parts of a score that do not fit are left out, the least telling first. */
    private spare: number,
  ) {
    const { ofWord } = importance;
    const total = ofWord.reduce((sum, weight) => sum + weight);
    this.weighed = weighedTerms(words);
    this.shares = ofWord.map((weight) => weight / total);
    this.requiredWeight = words.required.reduce((sum, w) => sum + ofWord[w], 0);
  }

  get query(): Dsl {
    const { plan, required } = this.words;
    const ceiling = 4 * Math.max(1, ...this.importance.ofField);
    const fraction = (parts: Dsl[]): Dsl => ({ bool: { must: anyOf(parts), boost: 1 / ceiling } });
    const should: Dsl[] = [];
    if (plan.words.length < SENTENCE_WORDS) {
      for (let held = plan.least + 1; held <= required.length; held++) should.push(scored(this.words.holding(held), 1));
      this.spare -= clausesIn(should);
      should.push(fraction([...this.fit(), ...this.relevance()]));
    } else {
      const filter = this.words.holding(required.length);
      this.spare -= clausesIn(filter) + 1;
      const tier = scored({ match_all: {} }, Number(plan.least < required.length));
      should.push(fraction(this.relevance()));
      const fit = plan.words.length <= LONGEST_NAME ? this.fit() : [];
      should.push({ bool: { filter, should: [tier, fraction(fit)] } });
    }
    const query = { bool: { filter: this.words.matches, should, minimum_should_match: 0 } };
    return { script_score: { query, script: { source: SCORE, params: { ceiling, boost: plan.boost } } } };
  }

  /** The parts that tell how well a name fits. One is given for all the words or for none. */
  private fit(): Dsl[] {
    const { plan, sources, sourcesOf } = this.words;
    const parts = [
      sourcesOf.map((_, w) => this.credit(w)),
      sourcesOf.slice(1).map((_, before) => this.nearness(before + 1)),
      [
        best(
          groupsOf(sources, ({ number }) => number).map((inField) => this.fill(inField)),
          POOLING,
        ),
      ],
      [best(plan.fields.flatMap((_, number) => this.openings(number)))],
    ];
    return parts.filter((part) => this.affords(part)).flat();
  }

  private credit(w: number): Dsl {
    const { sourcesOf, values, layout } = this.words;
    const credits = groupsOf(sourcesOf[w], ({ number, form }) => `${number} ${form.likeness}`).map((alike) =>
      scored(holdersQuery(alike, layout), this.shares[w] * this.creditOf(w, alike[0])),
    );
    const value = values[w];
    return best(value === undefined ? credits : [...credits, scored(value, this.shares[w] * VALUE_LIKENESS)]);
  }

  /** A stop word that is not there does not part its neighbours. */
  private nearness(w: number): Dsl {
    const { plan, sourcesOf, layout } = this.words;
    const worth = ({ number }: Source): number => (FIT.together * this.placeOf(w, number)) / (plan.words.length - 1);
    const joined = groupsOf(
      sourcesOf[w].filter(({ form }) => form.first < w),
      ({ number }) => number,
    );
    const queries = joined.map((inField) => scored(holdersQuery(inField, layout), worth(inField[0])));
    for (let before = w - 1; before >= 0; before--) {
      for (const pair of this.pairs(before, w)) {
        const slop = w - before - 1;
        queries.push(scored(sequenceQuery(pair, layout, { slop, expansions: PAIR_EXPANSIONS }), worth(pair)));
        if (plan.words.length >= SENTENCE_WORDS) continue;
        const loose = sequenceQuery(pair, layout, { slop: slop + 2, expansions: PAIR_EXPANSIONS });
        queries.push(scored(loose, REVERSED * worth(pair)));
      }
      if (plan.words[before].required) break;
    }
    return best(queries);
  }

  /** In each field, the end of one word and then the start of another. */
  private pairs(before: number, w: number): Source[] {
    const { sourcesOf, layout } = this.words;
    const few = (terms: string[]): string[] =>
      [...new Set(terms)].slice(0, (layout.kind === 'home' ? 16 : 1) * TERMS_OF_A_WORD);
    const starting = sourcesOf[w].filter(({ form, place }) => form.first === w && hasPositions(place));
    return groupsOf(starting, ({ number }) => number).flatMap((inField) => {
      const ending = sourcesOf[before].filter(
        ({ form, number }) => form.last === before && number === inField[0].number,
      );
      const left = few(ending.flatMap(({ slots }) => byLength(slots[slots.length - 1].terms)));
      if (left.length === 0) return [];
      const starts = inField.map(({ slots }) => slots[0]);
      const open = starts.find(({ prefix }) => prefix !== undefined);
      const others = starts
        .flatMap(({ terms }) => byLength(terms))
        .filter((term) => !open || !term.startsWith(open.prefix as string));
      const rights: Slot[] = [
        ...(open ? [open] : []),
        ...(others.length > 0 ? [{ terms: few(others), offset: 1 }] : []),
      ];
      return rights.map((right) => ({
        ...inField[0],
        slots: [
          { terms: left, offset: 0 },
          { ...right, offset: 1 },
        ],
      }));
    });
  }

  /** How much of one field the words fill, and whether they are the whole of it. */
  private fill(inField: readonly Source[]): Dsl {
    const { plan, layout } = this.words;
    const [{ number, field, place }] = inField;
    const coverOf = ({ form }: Source): number => widthOf(form) / (form.last - form.first + 1);
    const should = plan.words.map((_, w) => {
      const ofWord = inField.filter(({ form }) => form.first <= w && w <= form.last);
      const digits = groupsOf(ofWord, (source) => `${source.form.likeness} ${coverOf(source)}`).map((alike) => {
        const likeness = Math.round(32 * this.shares[w] * LIKENESS[alike[0].form.likeness]);
        const covered = Math.round(6 * coverOf(alike[0]));
        return scored(holdersQuery(alike, layout), DIGITS.covered * covered + DIGITS.likeness * likeness + 1);
      });
      return best(digits);
    });
    const length = place.text?.length ?? null;
    if (length === null) {
      const terms = this.weighed.flat().filter((source) => source.number === number);
      should.push(best(terms.map((source) => this.saturation(source, 1))));
    }
    const { totalLength = 1, documents = 1 } = this.own.get(field.name) ?? {};
    const params = {
      length,
      average: totalLength / documents || 1,
      words: plan.words.length,
      filled: FIT.filled * this.importance.ofField[number],
      whole: FIT.whole * this.placeOf(0, number),
    };
    return { script_score: { query: anyOf(should), script: { source: FILL, params } } };
  }

  private openings(number: number): Dsl[] {
    const { sourcesOf, layout } = this.words;
    const inField = sourcesOf[0].filter((source) => source.number === number);
    return groupsOf(inField, ({ form }) => form.likeness).flatMap((alike) => {
      const [{ place }] = alike;
      const worth = FIT.opening * this.creditOf(0, alike[0]);
      if (place.text === undefined) return [scored(holdersQuery(alike, layout), worth)];
      if (!hasPositions(place)) return [];
      const terms = [...new Set(alike.flatMap(({ slots }) => byLength(slots[0].terms)))].slice(0, TERMS_OF_A_WORD);
      const match = { span_or: { clauses: terms.map((term) => ({ span_term: { [place.path]: term } })) } };
      return [scored({ span_first: { match, end: 1 } }, worth)];
    });
  }

  /** The words by their frequencies, the rarest word first; and then, while clauses are left, their pairs. */
  private relevance(): Dsl[] {
    const { required, layout } = this.words;
    const { ofWord } = this.importance;
    const scale = FIT.relevance / this.requiredWeight;
    const parts: Dsl[] = [];
    for (const [i, w] of required.toSorted((a, b) => ofWord[b] - ofWord[a]).entries()) {
      const part = this.frequency(w, scale * ofWord[w], Math.max(1, Math.floor(this.spare / (required.length - i))));
      if (this.affords(part)) parts.push(part);
    }
    if (this.words.plan.words.length < SENTENCE_WORDS) return parts;
    for (const [i, w] of required.slice(1).entries()) {
      const options = { slop: w - required[i] - 1, expansions: PAIR_EXPANSIONS };
      const pairs = anyOf(this.pairs(required[i], w).map((pair) => sequenceQuery(pair, layout, options)));
      const part = scored(pairs, (scale * PAIR_SHARE * (ofWord[required[i]] + ofWord[w])) / (K1 + 1));
      if (this.affords(part)) parts.push(part);
    }
    return parts;
  }

  /** One word's part in at most `clauses`. In a field of average length, one occurrence scores just as in `Ranking`. */
  private frequency(w: number, weight: number, clauses: number): Dsl {
    const { plan, sourcesOf, values, layout } = this.words;
    const once = ({ number, form }: Source): number => {
      const likeness = Math.min(1, LIKENESS[form.likeness] / LIKENESS.inflection);
      const pooled = plan.fields[number].boost * (1 + NAME_FREQUENCY * this.importance.shortness[number]) * likeness;
      return (weight * pooled) / (K1 + pooled);
    };
    const yieldOf = (source: Source): number => once(source) * this.countOf(source);
    const terms = this.weighed[w].toSorted((a, b) => yieldOf(b) - yieldOf(a)).slice(0, clauses);
    const frequent = best(
      terms.map((source) => this.saturation(source, once(source) * (1 + OWN_K1))),
      POOLING,
    );
    // Whatever else stands for the word counts as one occurrence in a field of average length.
    const isWeighed = ({ number, slots }: Source): boolean =>
      slots.length === 1 &&
      slots[0].terms.every((term) => terms.some((one) => one.number === number && termOf(one) === term));
    const others = groupsOf(
      sourcesOf[w].filter((source) => !isWeighed(source)),
      once,
    ).map((alike) => scored(holdersQuery(alike, layout), once(alike[0])));
    const value = values[w];
    if (value !== undefined) others.push(scored(value, weight / (K1 + 1)));
    return terms.length === 0 || terms.length + clausesIn(others) <= clauses ? best([frequent, ...others]) : frequent;
  }

  /** Scores `boost` times the part of a term's BM25 that is not its idf, which is under 1. */
  private saturation(source: Source, boost: number): Dsl {
    const totals = this.own.get(source.field.name);
    const count = this.countOf(source);
    if (totals === undefined || count === 0) return best([]);
    return { term: { [source.place.path]: { value: termOf(source), boost: boost / idfOf(totals, [count]) } } };
  }

  private countOf(source: Source): number {
    return this.own.get(source.field.name)?.terms.get(termOf(source)) ?? 0;
  }

  private creditOf(w: number, { form, number }: Source): number {
    return LIKENESS[form.likeness] * this.placeOf(w, number);
  }

  private placeOf(w: number, number: number): number {
    return this.importance.ofPlace[w * this.words.plan.fields.length + number];
  }

  /** Takes the clauses of a part from those that are spare, if there are enough. */
  private affords(part: Dsl | Dsl[]): boolean {
    const clauses = clausesIn(part);
    if (clauses > this.spare) return false;
    this.spare -= clauses;
    return true;
  }
}

const scored = (filter: Dsl, boost: number): Dsl => ({ constant_score: { filter, boost } });
const byLength = (terms: readonly string[]): string[] => terms.toSorted((a, b) => a.length - b.length);
const hasPositions = ({ text }: Source['place']): boolean => text !== undefined && text.positions !== false;

function best(queries: Dsl[], tie_breaker = 0): Dsl {
  return queries.length > 1 ? { dis_max: { queries, tie_breaker } } : anyOf(queries);
}

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    groups.set(keyOf(item), group);
    group.push(item);
  }
  return [...groups.values()];
}
