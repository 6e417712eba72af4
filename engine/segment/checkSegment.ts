import { isDeepStrictEqual } from 'node:util';
import { isAnalysed } from '../types/fieldTypes.js';
import { eachValue } from './columns/eachValue.js';
import { compareBytes } from './dictionary/termBytes.js';
import { corrupt } from './file/SegmentInput.js';
import { PRIMER_BYTES } from './format.js';
import type { Column, Rows, Segment, SegmentField, StoredBlocks, Terms, Vectors } from './Segment.js';
import { codeOf } from './vectors/Code.js';
import { draftOf } from './vectors/draft.js';
import { rotated } from './vectors/rotation.js';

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
  checkPrimers(stored, expect);
  for (let block = 0; block < stored.blockCount; block++) {
    const [last] = stored.sources([stored.firstDoc(block + 1) - 1]);
    expect(last.startsWith('{') && last.endsWith('}'), 'one is not a JSON object');
  }
  for (let doc = 1; doc < documentCount; doc++) {
    expect(segment.sequence(doc - 1) < segment.sequence(doc), 'the sequence numbers do not rise');
  }

  checkField(ids, new Int32Array(documentCount), expecting('the ids'));
  checkRows(segment, expecting);
}

function checkPrimers(stored: StoredBlocks, expect: Expect): void {
  let seen = 0;
  for (let block = 0; block < stored.blockCount; block++) {
    const number = stored.primerOf(block);
    if (number <= seen) continue;
    expect(number === ++seen && number <= stored.primerCount, 'a stored block has the wrong primer');
    const first = stored.firstDoc(block);
    const docs = Array.from({ length: stored.firstDoc(block + 1) - first }, (_, i) => first + i);
    const start = Buffer.from(stored.sources(docs).join('')).subarray(0, PRIMER_BYTES);
    expect(start.equals(stored.primer(number)), 'a primer is not the start of its first block');
  }
  expect(seen === stored.primerCount, 'a primer has no block');
}

function checkRows(rows: Rows, expecting: (where: string) => Expect): void {
  const counts = new Int32Array(rows.documentCount);
  for (const name of rows.fieldNames) {
    checkField(rows.field(name) as SegmentField, counts, expecting(`the field ${JSON.stringify(name)}`));
  }
  for (const elements of rows.arrays) {
    const where = `the elements of ${JSON.stringify(elements.path)}`;
    const expect = expecting(where);
    let next = 0;
    eachValue(elements.counts, rows.documentCount, (doc, count) => {
      for (const end = next + count; next < end; next++) {
        expect(next < elements.owners.count && elements.owners.value(next) === doc, 'one has the wrong document');
      }
    });
    expect(next === elements.documentCount, 'some belong to no document');
    checkRows(elements, (part) => expecting(`${part} of ${where}`));
  }
}

/** `counts` has a zero for each document, and is left so: a sparse field then costs in step with its own size. */
function checkField(field: SegmentField, counts: Int32Array, expect: Expect): void {
  if (field.column !== undefined) checkColumn(field.column, counts.length, expect);
  if (field.vectors !== undefined) checkVectors(field.vectors, field.column as Column, expect);
  if (field.terms === undefined) return;
  const isText = isAnalysed(field);
  const { documents, occurrences } = countOccurrences(field.terms, counts, expect);
  expect(!isText || occurrences === field.totalLength, 'the total length is wrong');
  expect(!isText || documents === field.documents, 'the number of documents is wrong');

  const disagreement = "a document's postings disagree with its column";
  let left = occurrences;
  eachValue(((isText ? undefined : field.column) ?? field.lengths) as Column, counts.length, (doc, major) => {
    // A keyword's length counts a repeated value again, and its postings do not.
    const explained = isText ? major : field.column === undefined ? Math.min(major, counts[doc]) : 1;
    counts[doc] -= explained;
    left -= explained;
    expect(counts[doc] >= 0, disagreement);
  });
  expect(left === 0, disagreement);
}

/** Adds to `counts` the occurrences that the postings give each document. */
function countOccurrences(
  terms: Terms,
  counts: Int32Array,
  expect: Expect,
): { documents: number; occurrences: number } {
  const totals = { documents: 0, occurrences: 0 };
  let previous = new Uint8Array(0);
  for (const stream = terms.stream(); stream.next(); ) {
    const { bytes, byteLength } = stream;
    expect(compareBytes(previous, 0, previous.length, bytes, 0, byteLength) < 0, 'the terms are out of order');
    previous = new Uint8Array(bytes.subarray(0, byteLength));
    let lastDoc = -1;
    let lastPosition = 0;
    stream.postings().replay({
      add(doc, position) {
        expect(doc > lastDoc || (doc === lastDoc && position >= lastPosition), 'postings are out of order');
        expect(doc < counts.length, 'a posting is past the last document');
        if (counts[doc]++ === 0) totals.documents++;
        totals.occurrences++;
        lastDoc = doc;
        lastPosition = position;
      },
    });
  }
  return totals;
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

function checkVectors(vectors: Vectors, column: Column, expect: Expect): void {
  expect(column.single, 'a document has several vectors');
  for (let ordinal = 0; ordinal < vectors.count; ordinal++) {
    const values = rotated(vectors.vector(ordinal));
    expect(isDeepStrictEqual(vectors.code(ordinal), codeOf(values)), 'a code is not that of its vector');
    expect(isDeepStrictEqual(vectors.draft(ordinal), draftOf(values)), 'a draft is not that of its vector');
  }
}
