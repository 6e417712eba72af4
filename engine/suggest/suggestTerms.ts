import { setImmediate as nextTurn } from 'node:timers/promises';
import { automatonOf } from '../automata/automatonOf.js';
import type { Plan } from '../plan/Plan.js';
import type { Field } from '../schema/Field.js';
import { compareCodePoints } from '../search/Candidate.js';
import type { Deadline } from '../search/Deadline.js';
import { runInSlices } from '../search/runInSlices.js';
import { DocBits } from '../search/sets/DocBits.js';
import type { Corpus } from '../search/weights/Expansion.js';
import { liveMatches } from '../search/weights/liveMatches.js';
import { weightOf } from '../search/weights/weightOf.js';
import type { Postings, SegmentView, TermStream } from '../segment/Segment.js';
import { type Lookup, lookupIn, type SoughtTerms } from './lookupIn.js';

export interface TermRequest extends SoughtTerms {
  fields: readonly Field[];
  filter: Plan | undefined;
}

export type CountedTerm = [term: string, documents: number];

/** No page is empty. The terms rise by code point, within a page and from one to the next, so pages merge as they come. */
export type TermPages = AsyncIterable<CountedTerm[]>;

const PAGE_TERMS = 1024;
const TRIES_BETWEEN_PAUSES = 4096;
const POSTINGS_BETWEEN_PAUSES = 4096;
/** The documents of a term that is in more than this share of a segment are counted in a bitset, and not listed. */
const DENSE_SHARE = 1 / 256;

/** Every term that completes or is near a word, with the live documents that hold it in any of the fields. */
export async function* suggestTerms(
  views: readonly SegmentView[],
  request: TermRequest,
  deadline: Deadline,
): TermPages {
  const walk = new TermWalk();
  await runInSlices(walk.start({ views, deadline, expansions: [] }, request), deadline);
  while (!walk.isDone) {
    const page = await runInSlices(walk.page(), deadline);
    if (page.length > 0) yield page;
    if (!walk.isDone) await nextTurn();
  }
}

/** The documents of a segment that count. */
interface Counted {
  readonly view: SegmentView;
  /** Without a filter, they are all the live ones. */
  readonly allowed: DocBits | undefined;
}

/** A term in one field of one segment, and the stream that has those after it. */
interface Place {
  readonly term: string;
  readonly postings: Postings;
  readonly counted: Counted;
  readonly rest?: TermStream;
}

/** Walks all the dictionaries abreast, so that it holds one term of each however many there are. */
class TermWalk {
  /** The least term is last. */
  private readonly places: Place[] = [];

  get isDone(): boolean {
    return this.places.length === 0;
  }

  *start(corpus: Corpus, request: TermRequest): Generator<void, void> {
    const lookups = request.fields.flatMap((field) => lookupIn(field, request) ?? []);
    const weight = request.filter && weightOf(request.filter, corpus);
    for (const [index, view] of corpus.views.entries()) {
      for (const expansion of corpus.expansions) yield* expansion.prepare(index);
      const allowed = weight && (yield* liveMatches(weight, corpus, index));
      if (allowed?.count === 0) continue;
      const counted = { view, allowed };
      for (const lookup of lookups) yield* this.open(lookup, counted);
    }
  }

  *page(): Generator<void, CountedTerm[]> {
    const { places } = this;
    const page: CountedTerm[] = [];
    for (let seen = 0, work = 0; seen < PAGE_TERMS && !this.isDone; seen++) {
      const { term } = places[places.length - 1];
      const holders = new Map<Counted, Postings[]>();
      while (places.at(-1)?.term === term) {
        const { postings, counted, rest } = places.pop() as Place;
        holders.set(counted, [...(holders.get(counted) ?? []), postings]);
        work += postings.count;
        if (rest !== undefined) yield* this.advance(rest, counted);
      }
      let documents = 0;
      for (const [counted, lists] of holders) documents += countDocuments(lists, counted);
      if (documents > 0) page.push([term, documents]);
      if (work < POSTINGS_BETWEEN_PAUSES) continue;
      work = 0;
      yield;
    }
    return page;
  }

  private *open({ field, pattern, alias }: Lookup, counted: Counted): Generator<void, void> {
    const terms = counted.view.segment.field(field)?.terms;
    if (terms === undefined) return;
    yield* this.advance(terms.stream(automatonOf(pattern)), counted);
    const postings = alias && terms.postings(alias.term);
    if (alias && postings) this.insert({ term: alias.word, postings, counted });
    yield;
  }

  private *advance(stream: TermStream, counted: Counted): Generator<void, void> {
    for (;;) {
      const pauseAt = (Math.floor(stream.tried / TRIES_BETWEEN_PAUSES) + 1) * TRIES_BETWEEN_PAUSES;
      const found = stream.nextWithin(pauseAt - stream.tried);
      if (found) this.insert({ term: stream.term(), postings: stream.postings(), counted, rest: stream });
      if (stream.tried >= pauseAt) yield;
      if (found !== undefined) return;
    }
  }

  private insert(place: Place): void {
    const { places } = this;
    let [low, high] = [0, places.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareCodePoints(places[middle].term, place.term) >= 0) low = middle + 1;
      else high = middle;
    }
    places.splice(low, 0, place);
  }
}

/** A document that holds the term in several fields counts once. */
function countDocuments(lists: readonly Postings[], { view, allowed }: Counted): number {
  if (lists.length === 1 && allowed === undefined) return lists[0].liveCount(view.deletions);
  const { documentCount } = view.segment;
  if (lists.reduce((sum, { count }) => sum + count, 0) > documentCount * DENSE_SHARE) {
    const holders = new DocBits(documentCount).addPostings(lists);
    if (allowed !== undefined) return holders.keepOnly(allowed).count;
    const deleted = view.deletions.words;
    for (let i = 0; i < Math.min(deleted.length, holders.words.length); i++) holders.words[i] &= ~deleted[i];
    return holders.count;
  }
  const docs = new Set<number>();
  for (const postings of lists) {
    for (const doc of postings.docs()) if (allowed?.has(doc) ?? !view.deletions.has(doc)) docs.add(doc);
  }
  return docs.size;
}
