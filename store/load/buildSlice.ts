import type { Mapping } from '../../engine/schema/Mapping.js';
import type { FieldDefinition } from '../../engine/schema/Schema.js';
import { SegmentBuilder } from '../../engine/segment/SegmentBuilder.js';
import type { Query } from '../../grammar/Query.js';
import { FileNamer } from '../commit/fileNames.js';
import { type Destination, type WrittenFile, writeFile } from '../commit/writeFile.js';
import { shardOf } from '../IndexSnapshot.js';
import { Pacer } from '../Pacer.js';
import { StrictGuard } from '../writer/StrictGuard.js';
import { type LoadRefusal, SliceMapper } from './SliceMapper.js';
import type { Slice } from './Slicer.js';

/** A slice that needs more memory than this becomes more than one segment in each shard. */
const BUILDERS_BYTES = 256 << 20;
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
): Promise<BuiltSlice> {
  const built: BuiltSlice = { segments: [], documents: 0, addedFields: [], refusals: [] };
  const namer = new FileNamer(prefix);
  const pacer = new Pacer();
  const builders = new Array<SegmentBuilder | undefined>(shards).fill(undefined);
  const guard = strictGuard && new StrictGuard(strictGuard);
  const mapper = new SliceMapper(mapping, (document, row, own) => {
    guard?.check(document, mapper.mapping);
    const shard = shardOf(document.id, shards);
    builders[shard] ??= new SegmentBuilder();
    builders[shard].add(document, own ?? sequence + row);
    built.documents++;
  });
  const writeSegments = async (): Promise<void> => {
    for (const [shard, builder] of builders.entries()) {
      if (builder === undefined) continue;
      builders[shard] = undefined;
      built.segments.push({ shard, file: writeFile(to, namer.next('seg'), (sink) => builder.finish(sink)) });
      if (pacer.due) await pacer.rest();
    }
  };

  for (const done of mapper.read(slice)) {
    if (!skipBad && mapper.refusals.length > 0)
      return { ...built, segments: [], refusals: mapper.refusals.slice(0, 1) };
    if (!pacer.due) continue;
    onProgress((READING_SHARE * done) / slice.bytes.length);
    if (builders.reduce((sum, builder) => sum + (builder?.bytesUsed ?? 0), 0) > BUILDERS_BYTES) await writeSegments();
    await pacer.rest();
  }
  await writeSegments();
  const added = mapper.mapping.fields.slice(mapping.fieldCount);
  return { ...built, addedFields: added.map(({ name, definition }) => [name, definition]), refusals: mapper.refusals };
}
