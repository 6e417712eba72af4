import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import { collationOf } from '../../../grammar/collation.js';
import { distanceMetres } from '../../../grammar/distance.js';
import type { Point } from '../../../grammar/Query.js';
import { WINDOW } from '../../kernels/layout.js';
import type { Column, Dictionary, DocId } from '../../segment/Segment.js';
import type { SortKey } from '../Candidate.js';
import { CollatedOrder } from './CollatedOrder.js';

const room = new Float64Array(WINDOW);
const ranks = new Float64Array(WINDOW);

/**
 * Reads what one segment's documents sort by under one order. A key's rank is a number that stands in for it within
 * the segment: a lower rank surely comes first, so most documents are turned away without their keys being made.
 */
export class KeyReader {
  private readonly sign: number;
  private readonly missingRank: number;
  /** For strings in a language's order. Until the dictionary is `sorted`, they all rank alike. */
  private readonly collated: { dictionary: Dictionary; locale: string; sorted: CollatedOrder | undefined } | undefined;

  constructor(
    private readonly order: SortOrder,
    readonly column: Column | undefined,
  ) {
    this.sign = order.desc ? -1 : 1;
    this.missingRank = order.missing === 'first' ? -Infinity : Infinity;
    const { locale } = order;
    const dictionary = column?.dictionary;
    if (dictionary && locale) this.collated = { dictionary, locale, sorted: CollatedOrder.of(dictionary, locale) };
  }

  /** Equal ranks mean equal keys. */
  get ranksAreExact(): boolean {
    if (this.collated !== undefined) return this.collated.sorted !== undefined;
    return this.order.near !== undefined || !this.column?.hasMinors;
  }

  key(doc: DocId, score: number): SortKey {
    const { column, order } = this;
    if (column === undefined) return order.field === '_score' ? score : null;
    const first = column.firstValue(doc);
    const end = column.firstValue(doc + 1);
    if (first === end) return null;
    if (order.near !== undefined) return this.distance(column, first, end, order.near);
    if (this.collated !== undefined && end - first > 1) {
      const { dictionary, locale } = this.collated;
      const [collation, sign] = [collationOf(locale), order.mode === 'min' ? 1 : -1];
      const terms = Array.from({ length: end - first }, (_, i) => dictionary.term(column.major(first + i)));
      return terms.reduce((chosen, term) => (sign * collation(term, chosen) < 0 ? term : chosen));
    }
    const index = order.mode === 'min' ? first : end - 1;
    const major = column.major(index);
    if (column.dictionary !== undefined) return column.dictionary.term(major);
    const minor = column.minor(index);
    return minor === 0 ? major : [major, minor];
  }

  rankOf(key: SortKey): number {
    if (key === null) return this.missingRank;
    if (typeof key !== 'string') return this.sign * (typeof key === 'number' ? key : key[0]);
    if (this.collated !== undefined) return this.sign * (this.collated.sorted?.rankOf(key) ?? 0);
    const dictionary = this.column?.dictionary;
    if (dictionary === undefined) return 0;
    const ordinal = dictionary.ordinal(key);
    return this.sign * (ordinal >= 0 ? ordinal : dictionary.lowerBound(key) - 0.5);
  }

  /** The rank of each of the first `count` of `docs`. They are lent until any reader is next asked. */
  ranks(docs: Int32Array, scores: Float32Array, count: number): Float64Array {
    const { column, order, sign, collated } = this;
    if (order.field === '_score') {
      for (let i = 0; i < count; i++) ranks[i] = sign * scores[i];
      return ranks;
    }
    ranks.fill(this.missingRank, 0, count);
    if (column === undefined) return ranks;
    const { count: values, owners, majors, minors } = column.read(docs, count, room);
    if (collated !== undefined && !collated.sorted) CollatedOrder.missed(collated.dictionary, collated.locale, values);
    const { near } = order;
    const wantsLess = order.mode === 'min';
    for (let i = 0, previous = -1, chosen = 0; i < values; previous = owners[i++]) {
      let value = majors[i];
      if (near !== undefined) value = distanceMetres(near, { lat: value, lon: minors[i] });
      else if (collated !== undefined) value = collated.sorted?.ranks[value] ?? 0;
      if (owners[i] !== previous || value < chosen === wantsLess) chosen = value;
      ranks[owners[i]] = sign * chosen;
    }
    return ranks;
  }

  /**
   * The major parts that a document must have a value between, to rank from `first` to `last`; or nothing if the
   * column cannot tell, as when documents without a value could.
   */
  majorsBetween(first: number, last: number, documentCount: number): [low: number, high: number] | undefined {
    const { column, missingRank } = this;
    if (column === undefined || this.order.near !== undefined) return undefined;
    const noneMissing = column.single && column.valueCount === documentCount;
    if (!noneMissing && missingRank >= first && missingRank <= last) return undefined;
    const [low, high] = this.sign > 0 ? [first, last] : [-last, -first];
    return this.collated === undefined ? [low, high] : this.collated.sorted?.ordinalsBetween(low, high);
  }

  private distance(column: Column, first: number, end: number, near: Point): number {
    const pick = this.order.mode === 'min' ? Math.min : Math.max;
    let distance = this.order.mode === 'min' ? Infinity : 0;
    for (let i = first; i < end; i++) {
      distance = pick(distance, distanceMetres(near, { lat: column.major(i), lon: column.minor(i) }));
    }
    return distance;
  }
}

/** Reads the value that `distinct` groups by: a document's least. */
export function groupReader(field: string, column: Column | undefined): KeyReader {
  return new KeyReader({ field, desc: false, missing: 'last', mode: 'min' }, column);
}
