import { repeatedIds } from '../../engine/segment/repeatedIds.js';
import { liveCount, type SharedView } from '../commit/SharedSegment.js';
import type { WrittenFile } from '../commit/writeFile.js';
import { sizeOf } from '../merge/applyMerge.js';
import { packRuns, type Run, type SegmentSize } from '../merge/planMerges.js';
import type { Pacer } from '../Pacer.js';
import { allSettled } from '../promises.js';
import { type Draft, withDeleted } from '../writer/Draft.js';
import type { Builders } from './Builders.js';
import type { LoadReport } from './LoadOptions.js';

type Repeats = Pick<LoadReport, 'repeatedIds' | 'repeatedExamples' | 'replaced'>;

/** Each slice makes a segment in each shard. They are merged up to this size. */
const JOINED_BYTES = 256 << 20;
/** Looking an id up costs about as much as walking past this many. */
const LOOKUP_COST = 16;
const EXAMPLES = 5;

/** A shard with a load's segments added, in which the last document with each id is the only live one. */
export async function addToShard(
  draft: Draft,
  shard: number,
  files: readonly WrittenFile[],
  repeats: Repeats,
): Promise<readonly SharedView[]> {
  const old = draft.snapshot.shards[shard];
  if (files.length === 0) return old;
  const loaded = files.map((file) => draft.openSegment(file));
  return deleteRepeats(old, loaded, repeats, draft.pacer);
}

/** A shard with its last `count` segments merged, if there are `merges` to do it. */
export async function mergeAdded(
  draft: Draft,
  views: readonly SharedView[],
  count: number,
  merges: Builders | undefined,
): Promise<readonly SharedView[]> {
  if (merges === undefined || count === 0) return views;
  const loaded = views.slice(-count).filter((view) => liveCount(view) > 0);
  const runs = evenRuns(loaded.map((view) => sizeOf(view)));
  const merged = runs.map(async ({ start, end }) =>
    end - start === 1 ? loaded[start] : draft.openSegment(await merges.merge(loaded.slice(start, end))),
  );
  return [...views.slice(0, -count), ...(await allSettled(merged))];
}

/** As few runs as `JOINED_BYTES` allows, and of like size, so that their merges end together. */
export function evenRuns(segments: readonly SegmentSize[]): Run[] {
  for (let runs = packRuns(segments, JOINED_BYTES); ; ) {
    const largest = Math.max(0, ...runs.map(({ start, end, bytes }) => (end - start > 1 ? bytes : 0)));
    const tighter = packRuns(segments, largest - 1);
    if (largest === 0 || tighter.length > runs.length) return runs;
    runs = tighter;
  }
}

async function deleteRepeats(
  old: readonly SharedView[],
  loaded: readonly SharedView[],
  repeats: Repeats,
  pacer: Pacer,
): Promise<SharedView[]> {
  const views = [...old, ...loaded];
  const doomed = views.map((): number[] => []);
  const doom = (index: number, doc: number): void => {
    const { segment, deletions } = views[index];
    if (deletions.has(doc)) return;
    doomed[index].push(doc);
    if (index < old.length) return;
    repeats.repeatedIds++;
    const { repeatedExamples: examples } = repeats;
    if (examples.length < EXAMPLES && !examples.includes(segment.id(doc))) examples.push(segment.id(doc));
  };

  const looksUp = documentsIn(loaded) * old.length * LOOKUP_COST < documentsIn(old);
  const first = looksUp ? old.length : 0;
  for (const holders of repeatedIds(views.slice(first).map(({ segment }) => segment))) {
    if (pacer.due) await pacer.rest();
    if (holders.length === 0 || first + holders[holders.length - 1].segment < old.length) continue;
    for (const { segment, doc } of holders.slice(0, -1)) doom(first + segment, doc);
  }
  for (const { segment } of looksUp ? loaded : []) {
    for (const ids = segment.ids.terms.stream(); ids.next(); ) {
      const id = ids.term();
      if (pacer.due) await pacer.rest();
      for (const [i, view] of old.entries())
        for (const doc of view.segment.ids.terms.postings(id)?.docs() ?? []) doom(i, doc);
    }
  }

  const result = views.map((view, i) => withDeleted(view, doomed[i]));
  for (const [i, view] of old.entries()) repeats.replaced += liveCount(view) - liveCount(result[i]);
  return result;
}

function documentsIn(views: readonly SharedView[]): number {
  return views.reduce((sum, { segment }) => sum + segment.documentCount, 0);
}
