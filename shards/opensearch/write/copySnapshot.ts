import { mapDocument } from '../../../engine/schema/mapDocument.js';
import { changeOfIndexing } from '../../../engine/schema/schemaChanges.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { includes, type Lineage, mayHaveForgotten } from '../../../store/commit/Lineage.js';
import { findDocument, type IndexSnapshot } from '../../../store/IndexSnapshot.js';
import { handled } from '../../../store/promises.js';
import { type WrittenDocument, writtenSince } from '../../../store/writtenSince.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { HomeBodies } from '../layout/HomeBodies.js';
import { HomeLayout } from '../layout/HomeLayout.js';
import { MOST_HITS, PointInTime } from '../PointInTime.js';
import { requireAllShards, type ShardCounts } from '../replies.js';
import { addFields, createHome, replaceSchema } from './homeIndex.js';
import { type BulkAction, PartlyWritten, refusalOf, sendBulk, WRITE_TIMEOUT_MS } from './sendBulk.js';

export interface CopyOptions {
  /** `copied` counts the documents that the target is known to hold, whichever run sent them. */
  onProgress?(progress: { copied: number; total: number }): void;
  signal?: AbortSignal;
}

export interface CopyReport {
  /** Documents that this run sent. */
  copied: number;
  /** Documents that this run removed, because they have been deleted from the source. */
  deleted: number;
  /** Documents that both now hold. */
  total: number;
  /** Whether an earlier run had begun. */
  resumed: boolean;
  warnings: string[];
}

/** A step of the copy: a document to send, one that is there already, or an id to delete. */
type Difference = { send: WrittenDocument } | { kept: string } | { remove: string };

const BATCH_DOCUMENTS = 1000;
const BATCH_CHARACTERS = 4 << 20;
const BULKS_AT_ONCE = 2;
/** Sequence numbers from here on are times, and so were given by a write that went straight to the target. */
const FIRST_DIRECT_SEQUENCE = 1e15;

export async function copySnapshot(
  snapshot: IndexSnapshot,
  lineage: Lineage | undefined,
  index: ClusterIndex,
  options: CopyOptions,
): Promise<CopyReport> {
  const step = () => new Deadline(WRITE_TIMEOUT_MS, options.signal);
  const total = snapshot.documentCount;
  const resumed = await prepare(snapshot, lineage, index, step());
  const report = { copied: 0, deleted: 0, total, resumed, warnings: warningsOf(snapshot) };
  const bodies = new HomeBodies(snapshot.mapping);
  const sending: Promise<void>[] = [];
  let batch = { actions: [] as BulkAction[], documents: 0, characters: 0 };
  let held = 0;

  const send = async ({ actions, documents }: typeof batch) => {
    if (bodies.marks.size > 0)
      await addFields(index, (await index.layout(step())) as HomeLayout, snapshot.mapping, bodies.marks, step());
    const outcomes = await sendBulk(index, actions, false);
    const refused = actions.flatMap(({ id }, i) => refusalOf(id, i, outcomes[i]) ?? []);
    if (refused.length > 0) throw new PartlyWritten(index.name, actions.length, refused);
    held += documents;
    options.onProgress?.({ copied: held, total });
  };

  const point = await refreshed(index, step());
  try {
    for await (const difference of differences(snapshot, point, step)) {
      if ('remove' in difference) {
        batch.actions.push({ id: difference.remove });
        report.deleted++;
      } else batch.documents++;
      if ('send' in difference) {
        const { id, sequence, fields } = difference.send;
        const body = bodies.of({ ...mapDocument(snapshot.mapping, fields).document, id }, sequence);
        batch.actions.push({ id, body });
        batch.characters += body.length;
        report.copied++;
      }
      if (Math.max(batch.documents, batch.actions.length) < BATCH_DOCUMENTS && batch.characters < BATCH_CHARACTERS)
        continue;
      if (sending.length >= BULKS_AT_ONCE) await sending.shift();
      if (options.signal?.aborted)
        throw new CallaError('CANCELLED', 'The copy was stopped. Run it again to go on from there.');
      sending.push(handled(send(batch)));
      batch = { actions: [], documents: 0, characters: 0 };
    }
    await Promise.all(sending);
    await send(batch);
  } finally {
    await Promise.allSettled([...sending, point.release()]);
  }

  const result = await refreshed(index, step());
  await result.release();
  if (result.documentCount === total) return report;
  throw new CallaError(
    'SHARD_FAILED',
    `"${index.name}" holds ${result.documentCount} documents, and not ${total}. Run the copy again. ` +
      `If insert gave one id to several documents, first reindex "${snapshot.name}", which keeps the last.`,
  );
}

/** Creates the target, or checks that it is an earlier copy of this index. True if it was there. */
async function prepare(
  snapshot: IndexSnapshot,
  lineage: Lineage | undefined,
  index: ClusterIndex,
  deadline: Deadline,
): Promise<boolean> {
  const { mapping, name, indexId } = snapshot;
  const lost = mapping.unstoredFields
    .filter((field) => field.indexed || field.column)
    .map((field) => `"${field.name}"`);
  if (lost.length > 0) {
    throw new CallaError(
      'UNSUPPORTED',
      `"${name}" does not store ${lost.join(', ')}, so a copy could not search there. Give "${index.name}" the schema, ` +
        'and load the original files into it with calla index.',
    );
  }
  const layout = await index.findLayout(deadline);
  const origin = { copyOf: indexId, copyVersion: lineage?.version };
  if (layout === undefined) await createHome(index, mapping, deadline, origin);
  else if (layout instanceof HomeLayout && layout.meta.copyOf === indexId) {
    const held = layout.meta.copyVersion;
    if (held && lineage && !includes(lineage, held) && !mayHaveForgotten(lineage, { version: held, ancestry: [] })) {
      throw new CallaError(
        'ALREADY_EXISTS',
        `"${index.name}" was copied from a later or diverged state of "${name}", whose writes a copy would undo. ` +
          'Delete it, or name another.',
      );
    }
    await refuseReindexed(snapshot, layout, index, deadline);
    await replaceSchema(index, layout, mapping, deadline, origin);
  } else {
    throw new CallaError(
      'ALREADY_EXISTS',
      `The OpenSearch index "${index.index}" exists, and is no copy of "${name}". Delete it, or name another.`,
    );
  }
  return layout !== undefined;
}

/** Reindexing keeps the sequence numbers, by which the target's documents would pass for current. A new load keeps none. */
async function refuseReindexed(
  snapshot: IndexSnapshot,
  layout: HomeLayout,
  index: ClusterIndex,
  deadline: Deadline,
): Promise<void> {
  const change = changeOfIndexing(layout.mapping, snapshot.mapping);
  const oldest = change && writtenSince(snapshot, 0).next().value;
  if (!oldest) return;
  const point = await refreshed(index, deadline);
  if ((await newestSequence(point, deadline).finally(() => point.release())) < oldest.sequence) return;
  throw new CallaError(
    'ALREADY_EXISTS',
    `${change} in "${snapshot.name}" would not reach the documents that "${index.name}" has. Delete it, or name another.`,
  );
}

/** It is -1 in an empty index. */
async function newestSequence(point: PointInTime, deadline: Deadline): Promise<number> {
  const { hits } = await point.search({ size: 1, _source: false, sort: [{ sequence: 'desc' }] }, deadline);
  return (hits.hits[0]?.sort[0] as number | undefined) ?? -1;
}

/** Walks both sides in the order of writing. So no checkpoint is needed, and none can be wrong. */
async function* differences(
  snapshot: IndexSnapshot,
  point: PointInTime,
  step: () => Deadline,
): AsyncGenerator<Difference> {
  if ((await newestSequence(point, step())) >= FIRST_DIRECT_SEQUENCE) {
    const { name } = point.index;
    throw new CallaError(
      'ALREADY_EXISTS',
      `"${name}" has had writes of its own, which a copy would undo. Delete it, or name another.`,
    );
  }
  const ours = writtenSince(snapshot, 0);
  let next = ours.next().value;
  for await (const [sequence, id] of heldBy(point, step)) {
    for (; next && next.sequence < sequence; next = ours.next().value) yield { send: next };
    if (next?.sequence === sequence && next.id === id) {
      yield { kept: id };
      next = ours.next().value;
    } else if (findDocument(snapshot.views, id) === undefined) yield { remove: id };
  }
  for (; next; next = ours.next().value) yield { send: next };
}

async function* heldBy(point: PointInTime, step: () => Deadline): AsyncGenerator<[sequence: number, id: string]> {
  for (let after: unknown; ; ) {
    const body = { size: MOST_HITS, _source: false, sort: ['sequence', 'id'], search_after: after };
    const { hits } = (await point.search(body, step())).hits;
    for (const { sort } of hits) yield sort as [number, string];
    if (hits.length < MOST_HITS) return;
    after = hits[hits.length - 1].sort;
  }
}

async function refreshed(index: ClusterIndex, deadline: Deadline): Promise<PointInTime> {
  const { _shards } = await index.request<{ _shards: ShardCounts & { failed: number } }>(
    { method: 'POST', path: '/_refresh' },
    deadline,
  );
  // Its total counts replicas that have no node, which is no fault.
  requireAllShards(index.name, { ..._shards, total: _shards.successful + _shards.failed });
  return PointInTime.open(index, deadline);
}

function warningsOf({ containers, name }: IndexSnapshot): string[] {
  return containers.size > 0 ? [`The containers of "${name}" were not copied: OpenSearch holds documents only.`] : [];
}
