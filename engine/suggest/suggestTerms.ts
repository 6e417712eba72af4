import { automatonOf, type TermPattern } from '../automata/automatonOf.js';
import type { Plan } from '../plan/Plan.js';
import type { Field } from '../schema/Field.js';
import type { Deadline } from '../search/Deadline.js';
import { matchingDocs } from '../search/matchingDocs.js';
import type { Postings, SegmentView } from '../segment/Segment.js';

export interface TermRequest {
  kind: 'complete' | 'correct';
  word: string;
  fields: readonly Field[];
  filter: Plan | undefined;
}

/** Where to look in one field. */
export interface Lookup {
  field: string;
  pattern: TermPattern;
  /** A word that is indexed under another term, such as its stem, is still a word. */
  alias?: { word: string; term: string };
}

/** Every term that completes or is near a word, with the live documents that hold it in any of the fields. */
export function suggestTerms(
  views: readonly SegmentView[],
  request: TermRequest,
  deadline: Deadline,
): Map<string, number> {
  const lookups = request.fields.flatMap((field) => lookupIn(field, request) ?? []);
  const counts = new Map<string, number>();
  const { filter } = request;
  let seen = 0;
  const pace = (): void => {
    if (++seen % 256 === 0) deadline.check();
  };
  for (const view of views) {
    deadline.check();
    let allowed: Uint8Array | undefined;
    eachTerm(view, lookups, pace, (term, lists) => {
      allowed ??= filter && flagsOf(matchingDocs(view, filter, deadline), view);
      const count = countDocuments(lists, view, allowed);
      if (count > 0) counts.set(term, (counts.get(term) ?? 0) + count);
    });
  }
  return counts;
}

export function lookupIn(
  { name, type, analyzer }: Field,
  { kind, word }: Pick<TermRequest, 'kind' | 'word'>,
): Lookup | undefined {
  const value = type === 'text' ? analyzer.normalize(word) : word;
  const terms = type === 'text' ? analyzer.tokens(word).map((token) => token.term) : [word];
  if (kind === 'complete') {
    const alias = terms.length === 1 && !terms[0].startsWith(value) ? { word: value, term: terms[0] } : undefined;
    return { field: name, pattern: { type: 'prefix', value }, alias };
  }
  // A stop word is in no dictionary, and needs no correcting.
  if (terms.length === 0) return undefined;
  const letters = [...value.slice(0, 10)].length;
  const pattern: TermPattern = {
    type: 'fuzzy',
    value,
    fuzziness: letters < 3 ? 0 : letters < 5 ? 1 : 2,
    prefixLength: 0,
  };
  return { field: name, pattern, alias: terms.includes(value) ? undefined : { word: value, term: terms[0] } };
}

/** Visits each term once, with its postings in every field. The terms of a single field need no gathering first. */
function eachTerm(
  { segment }: SegmentView,
  lookups: readonly Lookup[],
  pace: () => void,
  visit: (term: string, lists: readonly Postings[]) => void,
): void {
  const gathered = lookups.length === 1 && lookups[0].alias === undefined ? undefined : new Map<string, Postings[]>();
  const add = (term: string, postings: Postings | undefined): void => {
    pace();
    if (postings === undefined) return;
    if (gathered === undefined) visit(term, [postings]);
    else gathered.set(term, gathered.get(term)?.concat(postings) ?? [postings]);
  };
  for (const { field, pattern, alias } of lookups) {
    const terms = segment.field(field)?.terms;
    if (terms === undefined) continue;
    for (const stream = terms.stream(automatonOf(pattern)); stream.next(); ) add(stream.term(), stream.postings());
    if (alias !== undefined) add(alias.word, terms.postings(alias.term));
  }
  for (const [term, lists] of gathered ?? []) {
    pace();
    visit(term, lists);
  }
}

function flagsOf(docs: Int32Array, { segment }: SegmentView): Uint8Array {
  const flags = new Uint8Array(segment.documentCount);
  for (const doc of docs) flags[doc] = 1;
  return flags;
}

/** A document that holds the term in several fields counts once. `allowed` flags only live documents. */
function countDocuments(
  lists: readonly Postings[],
  { deletions }: SegmentView,
  allowed: Uint8Array | undefined,
): number {
  if (lists.length === 1 && allowed === undefined) return lists[0].liveCount(deletions);
  const docs = new Int32Array(lists.reduce((sum, postings) => sum + postings.count, 0));
  let length = 0;
  for (const postings of lists) {
    docs.set(postings.docs(), length);
    length += postings.count;
  }
  if (lists.length > 1) docs.sort();
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (i > 0 && docs[i] === docs[i - 1]) continue;
    if (allowed === undefined ? !deletions.has(docs[i]) : allowed[docs[i]] === 1) count++;
  }
  return count;
}
