import { deserialize, serialize } from 'node:v8';
import type { FieldValues, IndexedValues } from '../../engine/schema/Field.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import { SegmentBuilder } from '../../engine/segment/SegmentBuilder.js';
import type { FileNamer } from '../commit/fileNames.js';
import { type Destination, type WrittenFile, writeFile } from '../commit/writeFile.js';
import { type RemoteDestination, remoteDestination } from '../merge/MergeTask.js';
import type { Pacer } from '../Pacer.js';
import { type RemoteMapping, remoteMapping } from '../threads/remoteMapping.js';
import { runElsewhere } from '../threads/runElsewhere.js';
import type { Workload } from '../threads/Thread.js';

export type Numbered = readonly [document: MappedDocument, sequence: number];

export interface SegmentsTask {
  /** Each a serialized list of `Row`. */
  parts: Uint8Array[];
  mapping: RemoteMapping;
  to: RemoteDestination;
  prefix: string;
}

type Row = [id: string, source: string, values: NamedValues, sequence: number];

/** `IndexedValues`, with each field given by its name. */
type NamedValues = [
  fields: [name: string, values: FieldValues['values']][],
  arrays: [path: string, elements: NamedValues[]][],
];

/** Where segments are built, and by what. */
export interface Site {
  mapping: Mapping;
  to: Destination;
  pacer: Pacer;
  lease(): FileNamer;
}

const BUILDING: Workload = { script: 'store/writer/buildWorker.js', threads: 2 };

/** In characters. Adding one document is one step, and so is writing a segment out; these take tens of milliseconds. */
const MOST_HERE = { document: 256 << 10, total: 2 << 20 };
const PART_CHARACTERS = 256 << 10;
const PARTS_IN_TASK = 64;
const BUILDER_BYTES = 64 << 20;

/** Builds segments of documents, in order. What would hold up this thread is built on another. */
export async function buildSegments(documents: readonly Numbered[], site: Site): Promise<WrittenFile[]> {
  const { mapping, to, pacer } = site;
  const here = (some: Iterable<Numbered>): Promise<WrittenFile[]> => buildHere(some, to, site.lease(), pacer);
  if (documents.length === 0) return [];
  if (isLight(documents)) return here(documents);
  const files: WrittenFile[] = [];
  for (let next = 0; next < documents.length; ) {
    const parts: Uint8Array[] = [];
    while (next < documents.length && parts.length < PARTS_IN_TASK) {
      const rows: Row[] = [];
      for (let size = 0; next < documents.length && size < PART_CHARACTERS; next++) {
        size += sizeOf(documents[next]);
        rows.push(rowOf(documents[next]));
      }
      parts.push(serialize(rows));
      if (pacer.due) await pacer.rest();
    }
    const { prefix } = site.lease();
    const task: SegmentsTask = { parts, mapping: remoteMapping(mapping), to: remoteDestination(to), prefix };
    files.push(...(await runElsewhere(BUILDING, task, () => here(documentsIn(parts, mapping)))));
  }
  return files;
}

export async function buildHere(
  documents: Iterable<Numbered>,
  to: Destination,
  namer: FileNamer,
  pacer: Pacer,
): Promise<WrittenFile[]> {
  const files: WrittenFile[] = [];
  let builder: SegmentBuilder | undefined;
  const finish = (): void => {
    if (builder !== undefined) files.push(writeFile(to, namer.next('seg'), builder.finish.bind(builder)));
    builder = undefined;
  };
  for (const [document, sequence] of documents) {
    builder ??= new SegmentBuilder();
    builder.add(document, sequence);
    if (!pacer.due) continue;
    await pacer.rest();
    if (builder.bytesUsed > BUILDER_BYTES) finish();
  }
  finish();
  return files;
}

export function* documentsIn(parts: readonly Uint8Array[], mapping: Mapping): Generator<Numbered> {
  for (const part of parts) {
    for (const [id, source, values, sequence] of deserialize(part) as Row[]) {
      yield [{ id, source, ...indexedValues(values, mapping) }, sequence];
    }
  }
}

function rowOf([document, sequence]: Numbered): Row {
  return [document.id, document.source, namedValues(document), sequence];
}

function namedValues({ fields, arrays }: IndexedValues): NamedValues {
  return [
    fields.map(({ field, values }) => [field.name, values]),
    arrays.map(({ path, elements }) => [path, elements.map(namedValues)]),
  ];
}

function indexedValues([fields, arrays]: NamedValues, mapping: Mapping): IndexedValues {
  return {
    fields: fields.map(([name, values]) => ({ field: mapping.field(name), values }) as FieldValues),
    arrays: arrays.map(([path, elements]) => ({
      path,
      elements: elements.map((each) => indexedValues(each, mapping)),
    })),
  };
}

function isLight(documents: readonly Numbered[]): boolean {
  let total = 0;
  return documents.every((document) => {
    const size = sizeOf(document);
    total += size;
    return size <= MOST_HERE.document && total <= MOST_HERE.total;
  });
}

/** Text that is not stored has to be analysed all the same, and a vector to be coded. */
function sizeOf([{ source, fields }]: Numbered): number {
  let size = source.length;
  for (const { field, values } of fields)
    if (!field.stored || field.space) for (const value of values) size += value.length;
  return size;
}
