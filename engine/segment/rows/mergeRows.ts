import { eachValue } from '../columns/eachValue.js';
import { mergeColumn } from '../columns/mergeColumn.js';
import { type FieldPart, mergeField } from '../fields/mergeField.js';
import type { FieldContents } from '../fields/writeField.js';
import type { Elements, Rows } from '../Segment.js';
import type { ElementsContents, RowsContents } from './writeRows.js';

/** One segment's share of the rows. */
export interface RowsPart<Kind extends Rows = Rows> {
  readonly rows: Kind;
  /** The merged number of each, or -1 if it is deleted. */
  readonly newDocs: Int32Array;
}

/** `pause` is called now and then with how much is done, and may throw. */
export function mergeRows(
  parts: readonly RowsPart[],
  documentCount: number,
  interleaved: boolean,
  pause: (done: number) => void,
): RowsContents {
  const fields = new Map<string, FieldPart[]>();
  const arrays = new Map<string, RowsPart<Elements>[]>();
  for (const { rows, newDocs } of parts) {
    for (const name of rows.fieldNames) {
      const field = rows.field(name);
      if (field !== undefined) fields.set(name, [...(fields.get(name) ?? []), { field, newDocs }]);
    }
    for (const elements of rows.arrays) {
      arrays.set(elements.path, [...(arrays.get(elements.path) ?? []), { rows: elements, newDocs }]);
    }
  }
  let begun = 0;
  const nextShare = (): typeof pause => {
    const place = begun++;
    const pauseInShare = (done: number): void => pause((place + done) / (fields.size + arrays.size));
    pauseInShare(0);
    return pauseInShare;
  };

  function* mergeFields(): Iterable<FieldContents> {
    for (const [name, shares] of fields) yield mergeField(name, shares, interleaved, nextShare());
  }

  function* mergeArrays(): Iterable<ElementsContents> {
    for (const [path, shares] of arrays) {
      const merged = mergeElements(path, shares, documentCount, interleaved, nextShare());
      if (merged.documentCount > 0) yield merged;
    }
  }

  return { documentCount, fields: mergeFields(), arrays: mergeArrays() };
}

/** The `newDocs` of each part number the documents that own its elements. */
function mergeElements(
  path: string,
  parts: readonly RowsPart<Elements>[],
  ownerCount: number,
  interleaved: boolean,
  pause: (done: number) => void,
): ElementsContents {
  const starts = new Int32Array(ownerCount + 1);
  for (const { rows, newDocs } of parts) {
    eachValue(rows.counts, newDocs.length, (doc, count) => {
      if (newDocs[doc] >= 0) starts[newDocs[doc] + 1] = count;
    });
  }
  for (let doc = 0; doc < ownerCount; doc++) starts[doc + 1] += starts[doc];

  const renumbered = parts.map(({ rows, newDocs }) => {
    const newElements = new Int32Array(rows.documentCount);
    let next = 0;
    eachValue(rows.counts, newDocs.length, (doc, count) => {
      for (let i = 0; i < count; i++) newElements[next++] = newDocs[doc] < 0 ? -1 : starts[newDocs[doc]] + i;
    });
    return { rows, newDocs: newElements };
  });
  const counts = parts.map(({ rows, newDocs }) => ({ column: rows.counts, newDocs, newOrdinals: undefined }));
  return {
    ...mergeRows(renumbered, starts[ownerCount], interleaved, pause),
    path,
    counts: (sink) => mergeColumn(counts, interleaved, sink),
  };
}
