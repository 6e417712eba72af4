import { compareBytes } from './compareBytes.js';
import { eachValue } from './eachValue.js';
import { corrupt } from './read/SegmentFile.js';
import type { Column, Segment, SegmentField, Terms } from './Segment.js';

type Expect = (holds: boolean, otherwise: string) => void;

/** Verifies every checksum, and that the parts agree with each other and with the statistics. Throws `CORRUPT`. */
export function checkSegment(segment: Segment): void {
  const expecting =
    (where: string): Expect =>
    (holds, otherwise) => {
      if (!holds) throw corrupt(segment.file, `in ${where}, ${otherwise}`);
    };
  const { documentCount, stored, ids } = segment;
  segment.verifyChecksums();

  const expect = expecting('its documents');
  expect(stored.firstDoc(stored.blockCount) === documentCount, 'the stored ones are not all there');
  expect(ids.column.single && ids.column.valueCount === documentCount, 'not each has one id');
  for (let block = 0; block < stored.blockCount; block++) {
    const [last] = stored.sources([stored.firstDoc(block + 1) - 1]);
    expect(last.startsWith('{') && last.endsWith('}'), 'one is not a JSON object');
  }
  for (let doc = 1; doc < documentCount; doc++) {
    expect(segment.sequence(doc - 1) < segment.sequence(doc), 'the sequence numbers do not rise');
  }

  checkField(ids, documentCount, expecting('the ids'));
  for (const name of segment.fieldNames) {
    checkField(segment.field(name) as SegmentField, documentCount, expecting(`the field ${JSON.stringify(name)}`));
  }
}

function checkField(field: SegmentField, documentCount: number, expect: Expect): void {
  if (field.column !== undefined) checkColumn(field.column, documentCount, expect);
  if (field.terms === undefined) return;
  const counted = countOccurrences(field.terms, documentCount, expect);
  if (field.type === 'keyword') {
    if (field.column === undefined) return;
    eachValue(field.column, documentCount, (doc) => counted[doc]--);
  } else {
    expect(counted.reduce((sum, length) => sum + length, 0) === field.totalLength, 'the total length is wrong');
    expect(counted.filter(Boolean).length === field.documents, 'the number of documents is wrong');
    eachValue(field.lengths as Column, documentCount, (doc, length) => {
      counted[doc] -= length;
    });
  }
  expect(!counted.some(Boolean), "a document's postings disagree with its column");
}

/** How many occurrences the postings give each document. */
function countOccurrences(terms: Terms, documentCount: number, expect: Expect): Int32Array {
  const counted = new Int32Array(documentCount);
  let previous = new Uint8Array(0);
  for (const cursor = terms.cursor(); cursor.next(); ) {
    const { bytes, byteLength } = cursor;
    expect(compareBytes(previous, 0, previous.length, bytes, 0, byteLength) < 0, 'the terms are out of order');
    previous = new Uint8Array(bytes.subarray(0, byteLength));
    let lastDoc = -1;
    let lastPosition = 0;
    cursor.postings().replay({
      add(doc, position) {
        expect(doc > lastDoc || (doc === lastDoc && position >= lastPosition), 'postings are out of order');
        expect(doc < documentCount, 'a posting is past the last document');
        counted[doc]++;
        lastDoc = doc;
        lastPosition = position;
      },
    });
  }
  return counted;
}

function checkColumn(column: Column, documentCount: number, expect: Expect): void {
  const [least, greatest] = column.bounds;
  let values = 0;
  eachValue(column, documentCount, (_, major) => {
    values++;
    expect(major >= least && major <= greatest, "a value is outside the column's bounds");
    expect(major < (column.dictionary?.size ?? Infinity), 'a value is missing from the dictionary');
  });
  expect(values === column.valueCount, 'the column has values of no document');
}
