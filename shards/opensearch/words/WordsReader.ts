import { compilePlan, Subject } from '../../../engine/matcher/compilePlan.js';
import { readWords } from '../../../engine/matcher/readWords.js';
import { locateForms } from '../../../engine/plan/words/locateForms.js';
import { DocumentReader } from '../../../engine/schema/DocumentReader.js';
import { valuesAt } from '../../../engine/schema/dottedNames.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { FieldForm } from '../../../engine/search/words/findForms.js';
import type { Importance } from '../../../engine/search/words/Importance.js';
import { SOURCES } from '../../../engine/search/words/Occurrences.js';
import { Ranking } from '../../../engine/search/words/Ranking.js';
import { isAnalysed } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { WordsReading } from '../../../grammar/CompiledRequest.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { PointInTime } from '../PointInTime.js';
import type { Dsl } from '../replies.js';
import type { ClusterWords } from './ClusterWords.js';
import { holdersQuery, type Source } from './Source.js';

/** Reads typed words in the documents of hits, with the code that reads a local index's. */
export class WordsReader {
  private readonly unstored: Source[];

  constructor(
    private readonly words: ClusterWords,
    private readonly point: PointInTime,
    private readonly deadline: Deadline,
  ) {
    this.unstored = words.sources.filter(({ field }) => !field.stored);
  }

  /** Whether documents hold all that their scores depend on. */
  get canScore(): boolean {
    return this.unstored.length === 0;
  }

  /** The scores that a local index would give. */
  scores(documents: readonly Document[], importance: Importance): Promise<number[]> {
    const { plan, layout } = this.words;
    const sources: FieldForm[] = plan.fields.flatMap(({ forms }, field) => forms.map((form) => ({ form, field })));
    const ranking = new Ranking(plan, importance, sources);
    const valueTests = plan.words.map(({ values }) => compilePlan(values));
    const scoreOf = (document: Document): number => {
      this.deadline.check();
      const values = { fields: new DocumentReader(layout.mapping).read(this.readable(document)), arrays: [] };
      const subject = new Subject(values);
      const positions = plan.fields.map(({ field }) => subject.positions(field));
      const keys = occurrencesIn(positions, sources);
      const lengthOf = (number: number): number => {
        const { field } = plan.fields[number];
        const lists = [...positions[number].values()];
        return isAnalysed(field) || !field.column ? lists.reduce((sum, { length }) => sum + length, 0) : 1;
      };
      const hasValue = (word: number): boolean => valueTests[word](values);
      return Math.fround(plan.boost * ranking.score(keys, 0, keys.length, { lengthOf, hasValue }));
    };
    return layout.analysing(() => documents.map(scoreOf), this.deadline);
  }

  /** What the document does not show, the index is asked: its unstored fields, and values in formats of its own. */
  async reading(id: string, document: Document): Promise<WordsReading | undefined> {
    const { plan, values, layout } = this.words;
    const spelt = this.unstored.flatMap(spellingsOf);
    const numbers = layout.kind === 'home' ? [] : values.flatMap((query, w) => (query ? { query, w } : []));
    const queries = [...spelt.map((source) => holdersQuery([source], layout)), ...numbers.map(({ query }) => query)];
    const isHeld = await this.test(id, queries);

    const positions = plan.fields.map(() => new Map<string, number[]>());
    let base = 0;
    for (const { number, slots } of spelt.filter((_, i) => isHeld[i])) {
      for (const { terms, prefix = terms[0], offset } of slots) {
        positions[number].set(prefix, [...(positions[number].get(prefix) ?? []), base + offset]);
      }
      base += slots[slots.length - 1].offset + 2;
    }
    const readable = this.readable(document);
    const reading = await layout.analysing(
      () => readWords(plan, layout.mapping, readable, (field) => positions[plan.fields.indexOf(field)]),
      this.deadline,
    );
    const asValues = numbers.filter((_, i) => isHeld[spelt.length + i]).map(({ w }) => plan.words[w].start);
    return reading && { ...reading, lacking: reading.lacking.filter((start) => !asValues.includes(start)) };
  }

  private async test(id: string, filters: readonly Dsl[]): Promise<boolean[]> {
    if (filters.length === 0) return [];
    const body = { size: 0, query: { ids: { values: [id] } }, aggs: { tests: { filters: { filters } } } };
    const { aggregations } = await this.point.search(body, this.deadline);
    return aggregations.tests.buckets.map(({ doc_count }) => doc_count > 0);
  }

  /** An attached index may have taken values that Calla would refuse. */
  private readable(document: Document): Document {
    const { kind, mapping } = this.words.layout;
    if (kind === 'home') return document;
    const entries = mapping.fields
      .filter(({ stored }) => stored)
      .map(({ name }) => [name, valuesAt(document, name)] as const);
    const isReadable = ([name, values]: (typeof entries)[number]): boolean => {
      try {
        return new DocumentReader(mapping).read({ [name]: values }).length > 0;
      } catch (error) {
        if (error instanceof CallaError) return false;
        throw error;
      }
    };
    return Object.fromEntries(entries.filter(isReadable));
  }
}

/** As `Occurrences` gives them. A term counts for the likest form of its words alone. */
function occurrencesIn(
  positions: readonly ReadonlyMap<string, readonly number[]>[],
  sources: readonly FieldForm[],
): Float64Array {
  const keys: number[] = [];
  const owners = new Map<string, number>();
  for (const [i, { form, field }] of sources.entries()) {
    for (const { position, terms } of locateForms([form], positions[field])) {
      const claim = `${field} ${form.first} ${form.last} ${terms[0]}`;
      if (terms.length === 1 && !owners.has(claim)) owners.set(claim, i);
      if (terms.length > 1 || owners.get(claim) === i) keys.push(position * SOURCES + i);
    }
  }
  return Float64Array.from(keys).sort();
}

/** The source once for each way to fill its slots. A prefix stays one. */
function spellingsOf(source: Source): Source[] {
  let spellings: Source['slots'][] = [[]];
  for (const slot of source.slots) {
    const fillings = slot.prefix === undefined ? slot.terms.map((term) => ({ ...slot, terms: [term] })) : [slot];
    spellings = spellings.flatMap((slots) => fillings.map((filling) => [...slots, filling]));
  }
  return spellings.map((slots) => ({ ...source, slots }));
}
