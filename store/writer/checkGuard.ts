import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { compileFor, matchesIn } from './matchesIn.js';

/** Some live documents of some segments, rising in each. */
export type DocsByView = ReadonlyMap<SegmentView, Int32Array>;

/** Up to this many documents are looked up by id. For more, the guard runs over the whole of their segments. */
const FEW = 256;

/** Those of `docs` that match `guard`. */
export async function insideGuard(guard: Query, snapshot: IndexSnapshot, docs: DocsByView): Promise<DocsByView> {
  const request = compileFor(snapshot, { query: guard });
  const asked = [...docs].filter(([, some]) => some.length > 0);
  if (asked.length === 0) return docs;
  const isFew = asked.reduce((sum, [, some]) => sum + some.length, 0) <= FEW;
  const values = isFew && asked.flatMap(([{ segment }, some]) => Array.from(some, (doc) => segment.id(doc)));
  const query: Query = values ? { type: 'bool', filter: [{ type: 'ids', values }, request.query] } : request.query;
  const views = asked.map(([view]) => view);
  const matches = await matchesIn(views, snapshot.mapping, { ...request, query });
  return new Map(asked.map(([view, some], i) => [view, intersection(some, matches[i])]));
}

/** Throws `FORBIDDEN` unless every document that came or went between two snapshots matches `guard`. */
export async function checkGuard(guard: Query, before: IndexSnapshot, after: IndexSnapshot): Promise<void> {
  const now = new Map(after.views.map((view) => [view.shared, view]));
  const gone = new Map<SegmentView, Int32Array>();
  const dropped = new Set<SegmentView>();
  for (const view of before.views) {
    const deletions = now.get(view.shared)?.deletions;
    now.delete(view.shared);
    if (deletions === undefined) dropped.add(view);
    if (deletions !== view.deletions) gone.set(view, deletions ? deletions.docs(view.deletions) : liveDocs(view));
  }
  const come = new Map<SegmentView, Int32Array>(Array.from(now.values(), (view) => [view, liveDocs(view)]));
  // What came is judged first, so that a write which is refused anyway tells nothing of which ids are taken.
  const changed = new Map([...come, ...gone]);
  const inside = await insideGuard(guard, after, changed);
  for (const [view, docs] of changed) {
    const outside = docs.find((doc, i) => doc !== inside.get(view)?.[i]);
    if (outside === undefined) continue;
    // The writer gave the id, unless it is replacing the whole index.
    const which = dropped.has(view) ? 'A document' : `The document ${JSON.stringify(view.segment.id(outside))}`;
    const how = come.has(view) ? 'written' : 'replaced or deleted';
    throw new CallaError('FORBIDDEN', `${which} is outside the filter of this write, and cannot be ${how}.`);
  }
}

function intersection(some: Int32Array, others: Int32Array): Int32Array {
  let at = 0;
  return some.filter((doc) => {
    while (others[at] < doc) at++;
    return others[at] === doc;
  });
}

function liveDocs({ segment, deletions }: SegmentView): Int32Array {
  const docs = new Int32Array(segment.documentCount - deletions.count);
  for (let doc = 0, count = 0; count < docs.length; doc++) if (!deletions.has(doc)) docs[count++] = doc;
  return docs;
}
