import type { DocId, Segment } from '../engine/segment/Segment.js';
import { hasCode } from './directory/Directory.js';
import { findDocument, type IndexSnapshot, shardOf } from './IndexSnapshot.js';

/**
 * Where two histories of an index part: the sequence number after that of the last document which both hold. From there
 * on they have given the same numbers to different writes. Damage hides the place, and then it is 0.
 */
export function forkBetween(before: IndexSnapshot, after: IndexSnapshot): number {
  let fork = 0;
  try {
    for (const { segment, deletions } of after.views.toReversed()) {
      for (let doc = segment.firstDocAfter(before.sequence - 1) - 1; doc >= 0 && segment.sequence(doc) >= fork; doc--) {
        if (!deletions.has(doc) && holds(before, segment, doc)) fork = segment.sequence(doc) + 1;
      }
    }
    return fork;
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return 0;
    throw error;
  }
}

function holds({ shards }: IndexSnapshot, segment: Segment, doc: DocId): boolean {
  const id = segment.id(doc);
  const views = shards[shardOf(id, shards.length)];
  const address = findDocument(views, id);
  if (address === undefined) return false;
  const [own, ownDoc] = [views[address[0]].segment, address[1]];
  return own.sequence(ownDoc) === segment.sequence(doc) && own.sources([ownDoc])[0] === segment.sources([doc])[0];
}
