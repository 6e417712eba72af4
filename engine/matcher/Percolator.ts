import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { DocumentReader } from '../schema/DocumentReader.js';
import type { Mapping } from '../schema/Mapping.js';
import { type Anchor, anchorsOf } from './anchorsOf.js';
import { Subject, testOf } from './compilePlan.js';
import { createMatcher } from './createMatcher.js';

interface Entry<Name> {
  name: Name;
  test(subject: Subject, document: Document): boolean;
}

/** The queries that are filed under the values of one field. */
interface Postings<Name> {
  valuesOf: Anchor['valuesOf'];
  entries: Map<string, Entry<Name>[]>;
}

/**
 * Finds which of many queries a stored document matches. Each query is filed under values of which every match has one,
 * so the document is read and analysed once, and tested only against those that it could match.
 */
export class Percolator<Name> {
  private readonly postings = new Map<string, Postings<Name>>();
  /** Those that require no particular value, as ranges and negations do not. */
  private readonly unfiled: Entry<Name>[] = [];

  constructor(readonly mapping: Mapping) {}

  /** Throws if the mapping cannot take the query. */
  add(name: Name, query: Query): void {
    const matcher = createMatcher(query, { mapping: this.mapping });
    const plan = matcher.plan(this.mapping);
    const test: Entry<Name>['test'] = matcher.followsClock ? (_, document) => matcher.matches(document) : testOf(plan);
    const entry = { name, test };
    const crowdAt = ({ source, value }: Anchor): number => this.postings.get(source)?.entries.get(value)?.length ?? 0;
    const anchors = anchorsOf(plan, crowdAt, matcher.followsClock);
    if (anchors === undefined) this.unfiled.push(entry);
    for (const { source, valuesOf, value } of anchors ?? []) {
      const postings = this.postings.get(source) ?? { valuesOf, entries: new Map() };
      this.postings.set(source, postings);
      if (!postings.entries.get(value)?.push(entry)) postings.entries.set(value, [entry]);
    }
  }

  /** Yields once for each query that it tests: its name if it matches. A caller may rest between them. */
  *matches(id: string, document: Document): Generator<Name | undefined, void> {
    const reader = new DocumentReader(this.mapping);
    const subject = new Subject({ id, fields: reader.read(document), arrays: reader.arrays() });
    const candidates = new Set(this.unfiled);
    for (const { valuesOf, entries } of this.postings.values()) {
      for (const value of valuesOf(subject)) for (const entry of entries.get(value) ?? []) candidates.add(entry);
    }
    for (const { name, test } of candidates) yield test(subject, document) ? name : undefined;
  }
}
