import { STORED_BLOCK_BYTES } from '../format.js';
import type { Renumbering } from '../Renumbering.js';
import type { DocId, SegmentView } from '../Segment.js';
import { type StoredBlockSink, StoredWriter } from './StoredWriter.js';

type Pause = (done: number) => void;

const BLOCKS_BETWEEN_PAUSES = 256;
const DOCUMENTS_BETWEEN_PAUSES = 1024;
/** A read from one of the segments that alternate ends with the first of these to be reached. */
const READ = { documents: 512, characters: 1 << 18 };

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
  const viewOf = new Int32Array(sequences.length);
  newDocs.forEach((places, index) => {
    for (const place of places) if (place >= 0) viewOf[place] = index;
  });
  const readers = views.map(liveSources);
  for (let doc = 0; doc < viewOf.length; doc++) {
    if (doc % DOCUMENTS_BETWEEN_PAUSES === 0) pause(doc / viewOf.length);
    pending.add(readers[viewOf[doc]]());
  }
}

/** Gives the next live document at each call, and holds only those that it has read ahead. */
function liveSources({ segment, deletions }: SegmentView): () => string {
  let unread = 0;
  let ahead: string[] = [];
  return () => {
    if (ahead.length === 0) {
      const docs: DocId[] = [];
      for (let doc = unread; doc < segment.documentCount && docs.length < READ.documents; doc++) {
        if (!deletions.has(doc)) docs.push(doc);
      }
      ahead = segment.sources(docs, READ.characters).reverse();
      unread = docs[ahead.length - 1] + 1;
    }
    return ahead.pop() as string;
  };
}
