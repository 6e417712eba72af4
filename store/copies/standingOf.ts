import type { Segment, SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { liveDocumentsOf, type SegmentRecord } from '../commit/CommitRecord.js';
import { includes, mayHaveForgotten, UNVERSIONED } from '../commit/Lineage.js';
import type { PinnedCommit } from '../commit/PinnedCommit.js';
import { hasCode } from '../directory/Directory.js';
import { Pacer } from '../Pacer.js';
import { sourcesSince } from '../writtenSince.js';
import type { Offer } from './Origin.js';

/** How a copy stands to an index. Only one that is `included`, the same or behind, holds no write of its own. */
type Standing = 'included' | 'ahead' | 'diverged' | 'unrelated' | 'unknown';

type State = Pick<Offer, 'record' | 'lineage' | 'pinned'>;

const OBSTACLES: Record<Exclude<Standing, 'included'>, string> = {
  unrelated: 'another index',
  ahead: 'a later state of this index',
  diverged: 'a copy of this index that has diverged, with writes that would be lost',
  unknown: 'a copy of commit format 1, which keeps no record of whether it has diverged',
};

/** Throws unless `index` can take the place of `copy`, which lies at `location`, and no write be lost. */
export async function refuseLoss(location: string, copy: State, index: State): Promise<void> {
  const standing = await standingOf(copy, index);
  if (standing === 'included') return;
  throw new CallaError(
    'ALREADY_EXISTS',
    `${location} holds ${OBSTACLES[standing]}. Choose another place, or ask to replace it (--replace).`,
  );
}

async function standingOf(copy: State, index: State): Promise<Standing> {
  if (copy.record.indexId !== index.record.indexId) return 'unrelated';
  const [theirs, ours] = [copy.lineage, index.lineage];
  const { version } = theirs;
  // The first commit in a place is the one that brought the index there.
  const isUntouched = version.copied || copy.record.revision === 1;
  const isUnsure = version.branch === UNVERSIONED && !isUntouched;
  if (includes(ours, version) || (mayHaveForgotten(ours, theirs) && (isUntouched || isUnsure))) {
    if (!isUnsure) return 'included';
    if (copy.pinned === undefined || index.pinned === undefined) return 'unknown';
    return (await contradicts(copy.pinned, index.pinned)) ? 'diverged' : 'included';
  }
  return includes(theirs, ours.version) ? 'ahead' : 'diverged';
}

/** Whether its content shows that a commit without a version was never a state of `index`. */
async function contradicts(copy: PinnedCommit, index: PinnedCommit): Promise<boolean> {
  if (copy.record.sequence > index.record.sequence) return true;
  try {
    if (copy.record.generation === index.record.generation && outlineOf(copy) !== outlineOf(index)) return true;
    return await lacksEarlierWrite(copy, index);
  } catch (error) {
    // A damaged copy proves nothing, and a damaged index is refused when it is copied.
    if (hasCode(error, 'CORRUPT')) return false;
    throw error;
  }
}

function outlineOf({ record, reader }: PinnedCommit): string {
  const containers = record.containers.map(([name, file]) => [name, reader.json(file)]);
  return JSON.stringify([record.sequence, liveDocumentsOf(record), reader.json(record.schema), containers]);
}

/**
 * A document that is live now has been so since it was written, and so is in every state whose sequence is past it. A
 * copy that lacks it has deleted or replaced it, or has given its number to a document of its own.
 */
async function lacksEarlierWrite(copy: PinnedCommit, index: PinnedCommit): Promise<boolean> {
  const opened: Segment[] = [];
  const keyOf = ({ file, deletions }: SegmentRecord): string => `${file} ${deletions?.file}`;
  const unshared = ({ record, reader }: PinnedCommit, other: PinnedCommit): SegmentView[][] => {
    const shared = new Set(other.record.shards.flat().map(keyOf));
    const open = (entry: SegmentRecord): SegmentView => {
      const segment = reader.segment(entry);
      opened.push(segment);
      return { segment, deletions: reader.deletions(entry) };
    };
    return record.shards.map((entries) => entries.filter((entry) => !shared.has(keyOf(entry))).map(open));
  };
  try {
    const pacer = new Pacer();
    const held = sourcesSince(unshared(copy, index), 0);
    for (const { id, sequence, source } of sourcesSince(unshared(index, copy), 0)) {
      if (sequence >= copy.record.sequence) break;
      let theirs: ReturnType<typeof held.next>['value'];
      do {
        theirs = held.next().value;
        if (pacer.due) await pacer.rest();
      } while (theirs && theirs.sequence < sequence);
      if (!theirs || theirs.sequence !== sequence || theirs.id !== id || theirs.source !== source) return true;
    }
    return false;
  } finally {
    for (const segment of opened) segment.close();
  }
}
