import { WINDOW } from '../../kernels/layout.js';
import type { ContainsCondition } from '../../plan/Plan.js';
import { lowerCase } from '../../plan/planContains.js';
import { DocumentReader } from '../../schema/DocumentReader.js';
import type { IndexedValues } from '../../schema/Field.js';
import type { Mapping } from '../../schema/Mapping.js';
import { walkTerms } from '../../segment/dictionary/DictionaryWalk.js';
import type { Column, DocId, Elements, Postings, Segment, Terms } from '../../segment/Segment.js';
import { isAnalysed } from '../../types/fieldTypes.js';
import { DocBits } from '../sets/DocBits.js';
import { type Corpus, Expansion } from './Expansion.js';
import type { Weight } from './Weight.js';

type TextTest = (value: string) => boolean;

const LISTS_AT_ONCE = 1024;

/** Reads each distinct value once where a dictionary has it whole, and otherwise the stored document. */
export function containsMatches(condition: ContainsCondition, corpus: Corpus): Weight['matches'] {
  const holds: TextTest = (value) => lowerCase(value).includes(condition.text);
  const found = new Expansion(corpus, function* (segment) {
    const docs = new DocBits(segment.documentCount);
    const field = condition.field === undefined ? segment.ids : segment.field(condition.field.name);
    if (!isAnalysed(condition.field)) {
      if (field?.terms) yield* scanTerms(field.terms, holds, docs);
      return docs;
    }
    if (field?.values && field.column) yield* scanColumn(field.values, field.column, holds, docs);
    const unseen = field?.values ? field.overlong : field?.lengths;
    if (unseen !== undefined) yield* scanStored(segment, unseen, condition, holds, docs);
    return docs;
  });
  return (scope) => found.get(scope.index);
}

function* scanTerms(terms: Terms, holds: TextTest, docs: DocBits): Generator<void, void> {
  const lists: Postings[] = [];
  for (const _ of walkTerms(terms.stream(), (stream) => holds(stream.term()) && lists.push(stream.postings()))) {
    if (lists.length >= LISTS_AT_ONCE) docs.addPostings(lists.splice(0));
    yield;
  }
  docs.addPostings(lists);
}

function* scanColumn(values: Terms, column: Column, holds: TextTest, docs: DocBits): Generator<void, void> {
  const wanted = new Uint8Array(values.size);
  yield* walkTerms(values.stream(), (stream) => (wanted[stream.ordinal] = Number(holds(stream.term()))));
  if (!wanted.includes(1)) return;
  for (let base = 0; base < docs.documentCount; base += WINDOW) {
    const window = new Int32Array(Math.min(WINDOW, docs.documentCount - base)).map((_, i) => base + i);
    const { count, owners, majors } = column.read(window, window.length);
    for (let i = 0; i < count; i++) if (wanted[majors[i]] === 1) docs.add(base + owners[i]);
    yield;
  }
}

/** `unseen` has one value for each document that must be read. */
function* scanStored(
  rows: Segment | Elements,
  unseen: Column,
  { field, mapping }: ContainsCondition,
  holds: TextTest,
  docs: DocBits,
): Generator<void, void> {
  const read = storedValues(rows, mapping);
  for (let i = 0; i < unseen.valueCount; i++) {
    const doc = unseen.owner?.(i) ?? i;
    const values = docs.has(doc)
      ? undefined
      : read(doc)?.fields.find((each) => each.field.name === field?.name)?.values;
    if ((values as string[] | undefined)?.some(holds)) docs.add(doc);
    // One document may be megabytes long.
    yield;
  }
}

/** Reads a document or an element again from what is stored. Neighbouring elements share one reading. */
function storedValues(rows: Segment | Elements, mapping: Mapping): (doc: DocId) => IndexedValues | undefined {
  if (!('parent' in rows)) {
    return (doc) => {
      const reader = new DocumentReader(mapping);
      const fields = reader.read(mapping.revive(rows.sources([doc])[0]));
      return {
        fields,
        get arrays() {
          return reader.arrays();
        },
      };
    };
  }
  const readOwner = storedValues(rows.parent, mapping);
  let last: { owner: DocId; elements: readonly IndexedValues[] | undefined } | undefined;
  return (doc) => {
    const owner = rows.owners.value(doc);
    if (last?.owner !== owner) {
      last = { owner, elements: readOwner(owner)?.arrays.find(({ path }) => path === rows.path)?.elements };
    }
    return last.elements?.[doc - rows.owners.lowerBound(owner)];
  };
}
