import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import type { FieldDefinition } from '../../engine/schema/Schema.js';
import { SegmentBuilder } from '../../engine/segment/SegmentBuilder.js';
import type { Query } from '../../grammar/Query.js';
import { FileNamer } from '../commit/fileNames.js';
import { type Destination, type WrittenFile, writeFile } from '../commit/writeFile.js';
import { shardOf } from '../IndexSnapshot.js';
import { Pacer } from '../Pacer.js';
import type { EmbeddingStage } from './EmbeddingStage.js';
import { type LoadRefusal, SliceMapper } from './SliceMapper.js';
import type { Slice } from './Slicer.js';

/** A slice that needs more memory than this becomes more than one segment in each shard. */
const BUILDERS_BYTES = 256 << 20;
/** One that waits for an embedder is built on the caller's thread, which writing a segment holds up. */
const EMBEDDED_BYTES = 32 << 20;
/** The share of the work that is done once all rows are read. */
const READING_SHARE = 0.8;

export interface SliceOrder {
  slice: Slice;
  shards: number;
  /** That of its first row. */
  sequence: number;
  skipBad: boolean;
  /** Every value must be inside this one. Whether a document matches a guard at all is checked on the segments. */
  strictGuard: Query | undefined;
  /** For the names of its files. */
  prefix: string;
}

export interface BuiltSlice {
  /** In the order of writing. None if a row was refused and bad rows are not skipped. */
  segments: { shard: number; file: WrittenFile }[];
  documents: number;
  /** The dynamic fields that it added to the mapping it was given, in order. */
  addedFields: [string, FieldDefinition][];
  refusals: LoadRefusal[];
}

/** Parses, maps and routes a slice, and writes its segments. `onProgress` may throw to cancel. */
export async function buildSlice(
  { slice, shards, sequence, skipBad, strictGuard, prefix }: SliceOrder,
  mapping: Mapping,
  to: Destination,
  onProgress: (fraction: number) => void,
  embedding?: EmbeddingStage,
): Promise<BuiltSlice> {
  const built: BuiltSlice = { segments: [], documents: 0, addedFields: [], refusals: [] };
  const namer = new FileNamer(prefix);
  const pacer = new Pacer();
  const builders = new Array<SegmentBuilder | undefined>(shards).fill(undefined);
  // A guard brings the grammar and the planner, which a worker has no other use for.
  const guard = strictGuard && new (await import('../writer/StrictGuard.js')).StrictGuard(strictGuard);
  const add = (document: MappedDocument, number: number): void => {
    const shard = shardOf(document.id, shards);
    builders[shard] ??= new SegmentBuilder();
    builders[shard].add(document, number);
    built.documents++;
  };
  const mapper = new SliceMapper(mapping, (document, row, own) => {
    guard?.check(document, mapper.mapping);
    if (embedding === undefined) add(document, own ?? sequence + row);
    else embedding.hold(document, own ?? sequence + row);
  });
  const writeSegments = async (): Promise<void> => {
    for (const [shard, builder] of builders.entries()) {
      if (builder === undefined) continue;
      builders[shard] = undefined;
      built.segments.push({ shard, file: writeFile(to, namer.next('seg'), (sink) => builder.finish(sink)) });
      if (pacer.due) await pacer.rest();
    }
  };
  const rest = async (): Promise<void> => {
    const bytes = builders.reduce((sum, builder) => sum + (builder?.bytesUsed ?? 0), 0);
    if (bytes > (embedding ? EMBEDDED_BYTES : BUILDERS_BYTES)) await writeSegments();
    await pacer.rest();
  };
  let embedded = 0;
  const addEmbedded = async (stage: EmbeddingStage, done: number): Promise<void> => {
    const report = (share: number): void => onProgress((embedded + share * (done - embedded)) / slice.bytes.length);
    for (const [document, number] of await stage.release(report)) {
      add(document, number);
      if (pacer.due) await rest();
    }
    embedded = done;
  };

  for (const done of mapper.read(slice)) {
    if (!skipBad && mapper.refusals.length > 0)
      return { ...built, segments: [], refusals: mapper.refusals.slice(0, 1) };
    if (embedding?.isFull) await addEmbedded(embedding, done);
    if (!pacer.due) continue;
    onProgress((embedding ? embedded : READING_SHARE * done) / slice.bytes.length);
    await rest();
  }
  if (embedding !== undefined) await addEmbedded(embedding, slice.bytes.length);
  await writeSegments();
  const added = mapper.mapping.fields.slice(mapping.fieldCount);
  return { ...built, addedFields: added.map(({ name, definition }) => [name, definition]), refusals: mapper.refusals };
}
