import { STORED_BLOCK_BYTES } from '../format.js';
import type { Renumbering } from '../Renumbering.js';
import type { SegmentView } from '../Segment.js';
import { type StoredBlockSink, StoredWriter } from './StoredWriter.js';

type Pause = (done: number) => void;

const BLOCKS_BETWEEN_PAUSES = 256;
const INTERLEAVED_BATCH = 1024;

export function mergeStored(
  views: readonly SegmentView[],
  order: Renumbering,
  sink: StoredBlockSink,
  pause: Pause,
): void {
  const pending = new StoredWriter(sink);
  if (order.interleaved) interleave(views, order, pending, pause);
  else concatenate(views, pending, sink, pause);
  pending.flush();
}

/**
 * Copies a block byte for byte unless it lost a document, or is a small last one that should join its neighbours. A
 * primer holds text of its first block, so it is kept only with that block: nothing deleted may outlive a merge.
 */
function concatenate(views: readonly SegmentView[], pending: StoredWriter, sink: StoredBlockSink, pause: Pause): void {
  views.forEach(({ segment, deletions }, index) => {
    const { stored } = segment;
    const primers: (Uint8Array | undefined)[] = [undefined];
    for (let block = 0; block < stored.blockCount; block++) {
      if (block % BLOCKS_BETWEEN_PAUSES === 0) pause((index + block / stored.blockCount) / views.length);
      const first = stored.firstDoc(block);
      const end = stored.firstDoc(block + 1);
      const live: number[] = [];
      for (let doc = first; doc < end; doc++) if (!deletions.has(doc)) live.push(doc);
      const isSmallLast = block === stored.blockCount - 1 && stored.rawBlock(block).length < STORED_BLOCK_BYTES / 2;
      const isWhole = live.length === end - first && !isSmallLast;
      const number = stored.primerOf(block);
      if (number === primers.length) primers.push(isWhole ? stored.primer(number) : undefined);
      if (isWhole && (number === 0 || primers[number] !== undefined)) {
        pending.flush();
        sink(stored.rawBlock(block), live.length, primers[number]);
      } else {
        for (const source of stored.sources(live)) pending.add(source);
      }
    }
  });
}

function interleave(
  views: readonly SegmentView[],
  { newDocs, sequences }: Renumbering,
  pending: StoredWriter,
  pause: Pause,
): void {
  const next = views.map(() => 0);
  for (let first = 0; first < sequences.length; first += INTERLEAVED_BATCH) {
    pause(first / sequences.length);
    const batch: string[] = [];
    newDocs.forEach((places, index) => {
      const docs: number[] = [];
      for (; next[index] < places.length && places[next[index]] < first + INTERLEAVED_BATCH; next[index]++) {
        if (places[next[index]] >= 0) docs.push(next[index]);
      }
      for (const [i, source] of views[index].segment.sources(docs).entries()) batch[places[docs[i]] - first] = source;
    });
    for (const source of batch) pending.add(source);
  }
}
