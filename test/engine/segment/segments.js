import { mapDocument } from '../../../engine/schema/mapDocument.js';
import { openSegment } from '../../../engine/segment/openSegment.js';
import { SegmentBuilder } from '../../../engine/segment/SegmentBuilder.js';
import { MemoryFile } from '../../../store/directory/readableFiles.js';
import { memorySink } from '../../support/memorySink.js';

export function bytesOf(write) {
  const sink = memorySink();
  write(sink);
  return sink.contents();
}

export const segmentOf = (bytes) => openSegment(new MemoryFile('test.seg', bytes));

/** The bytes of a segment of `documents`. Their sequence numbers are their `seq` fields, or else their places. */
export function buildBytes(mapping, documents) {
  const builder = new SegmentBuilder();
  documents.forEach((document, i) => {
    builder.add(mapDocument(mapping, document).document, document.seq ?? i);
  });
  return bytesOf((sink) => builder.finish(sink));
}

export const build = (mapping, documents) => segmentOf(buildBytes(mapping, documents));

export function termsOf(terms, automaton) {
  const found = [];
  for (const stream = terms.stream(automaton); stream.next(); ) found.push(stream.term());
  return found;
}
