import type { Mapping } from '../../engine/schema/Mapping.js';
import { type MappedDocument, mapDocument } from '../../engine/schema/mapDocument.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { wholeSource, wholeSources } from '../../engine/segment/vectors/withVectors.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../grammar/Input.js';
import type { Query } from '../../grammar/Query.js';
import { withModels } from '../embedders/fieldEmbedder.js';
import { type DocAddress, findDocument, shardOf } from '../IndexSnapshot.js';
import { type Batch, nothingToUpdate, textOfId, type WriteResult } from '../Write.js';
import { Changes } from './Changes.js';
import { insideGuard } from './checkGuard.js';
import type { Draft } from './Draft.js';
import { StrictGuard } from './StrictGuard.js';
import { unmetConditions } from './unmetConditions.js';
import { updatedDocument } from './updatedDocument.js';
import type { VectorsAhead } from './VectorsAhead.js';
import { WantedVectors } from './WantedVectors.js';

export type Mapped = ReturnType<typeof mapDocument>;

const KINDS = ['put', 'insert', 'update', 'delete'] as const;
type Parts = Record<(typeof KINDS)[number] | 'fields', unknown>;

const REFUSALS = new Set(['BAD_DOCUMENT', 'LIMIT', 'NOT_FOUND', 'CONFLICT']);

/** Adds a batch to the draft's pending changes: all of it, or if this throws, none. */
export async function stageBatch(draft: Draft, batch: Batch, ahead?: VectorsAhead): Promise<WriteResult> {
  const { operations, skipBad, guard } = batch;
  const unmet = await unmetConditions(batch, draft.snapshot.mapping, async (conditions, ids) => {
    await draft.flush();
    const named = ids.map((id) => ({ delete: id }));
    return idsInside({ type: 'bool', filter: guard ? [...conditions, guard] : conditions }, draft, named);
  });
  const stage = new Stage(draft, batch, guard && (await idsInside(guard, draft, operations)));
  await stage.begin();
  for (const [position, operation] of operations.entries()) {
    try {
      if (unmet.has(position)) throw unmet.get(position);
      stage.apply(operation, () => `Operation ${position + 1} of the batch`);
    } catch (error) {
      if (!skipBad || !isRefusal(error)) throw error;
      stage.result.refused.push({ position, code: error.code, message: error.message });
    }
    if (draft.pacer.due) await draft.pacer.rest();
  }
  await stage.finish(ahead);
  return stage.result;
}

/** Whether the fault lies with one document, and not with the index or the disk. */
export function isRefusal(error: unknown): error is CallaError {
  return error instanceof CallaError && REFUSALS.has(error.code);
}

/** Of the ids that are to be updated or deleted, those whose documents match `guard`. Nothing may be pending. */
export async function idsInside(
  guard: Query,
  { snapshot, pacer }: Draft,
  operations: readonly unknown[],
): Promise<Set<string>> {
  const found = new Map<SegmentView, Map<number, string>>();
  for (const operation of operations) {
    const { update, delete: deleted } = (operation ?? {}) as Parts;
    const id = textOfId(update ?? deleted);
    if (id === undefined) continue;
    const views = snapshot.shards[shardOf(id, snapshot.shards.length)];
    const [view, doc] = findDocument(views, id) ?? [];
    if (view !== undefined && doc !== undefined)
      found.set(views[view], (found.get(views[view]) ?? new Map()).set(doc, id));
    if (pacer.due) await pacer.rest();
  }
  const docs = new Map(Array.from(found, ([view, ids]) => [view, Int32Array.from(ids.keys()).sort()]));
  const inside = await insideGuard(guard, snapshot, docs);
  return new Set([...inside].flatMap(([view, some]) => Array.from(some, (doc) => found.get(view)?.get(doc) as string)));
}

export class Stage {
  readonly changes = new Changes();
  readonly result: WriteResult = { put: 0, deleted: 0, ids: [], refused: [] };
  mapping: Mapping;

  private readonly strictGuard: StrictGuard | undefined;
  private vectors: WantedVectors | undefined;

  /** Under a guard, a stored document whose id is not among `visible` is as good as missing, and is never read. */
  constructor(
    private readonly draft: Draft,
    protected readonly batch: Batch,
    private readonly visible: ReadonlySet<string> | undefined,
  ) {
    const { guard, strictGuard } = batch;
    this.strictGuard = guard && strictGuard ? new StrictGuard(guard) : undefined;
    this.mapping = draft.snapshot.mapping;
  }

  /** Readies the embedders, which a batch that only deletes does not need. */
  async begin(): Promise<void> {
    const { snapshot } = this.draft;
    if (this.mapping.embeddedFields.length === 0 || this.batch.operations.every(isDeletion)) return;
    this.mapping = await withModels(this.mapping, snapshot.embedders);
    this.vectors = new WantedVectors(this.mapping, snapshot);
  }

  apply(operation: unknown, where: () => string): void {
    const parts = (operation ?? {}) as Parts;
    const kinds = KINDS.filter((kind) => Object.hasOwn(parts, kind));
    const given = kinds.length > 1 ? kinds.filter((kind) => parts[kind] !== undefined) : kinds;
    switch (given.length === 1 ? given[0] : undefined) {
      case 'put':
        this.changes.put(this.accept(this.map(parts.put, where)));
        break;
      case 'insert':
        // A guarded writer is not trusted to know that an id is new: its insert could hide another's document.
        this.changes[this.visible ? 'put' : 'insert'](this.accept(this.map(parts.insert, where)));
        break;
      case 'update':
        this.update(idOf(parts.update, where), parts.fields);
        break;
      case 'delete':
        this.delete(idOf(parts.delete, where));
        break;
      case undefined:
        throw new CallaError('BAD_DOCUMENT', `${where()} has no single operation. Give one of ${KINDS.join(', ')}.`);
    }
  }

  /** Hands what it has gathered to the draft, once all of it has its vectors. */
  async finish(ahead?: VectorsAhead): Promise<void> {
    await this.vectors?.embed({ ahead });
    const { draft, mapping } = this;
    if (mapping !== draft.snapshot.mapping) draft.change({ mapping });
    draft.pending = draft.pending.followedBy(this.changes);
  }

  /** Whether the writer can see a document under this id. */
  protected holds(id: string): boolean {
    const staged = this.staged(id);
    return Boolean(staged === undefined ? this.find(id) : staged);
  }

  /** Whether the guard hides a stored document under this id. */
  protected hides(id: string): boolean {
    return this.visible?.has(id) === false && findDocument(this.shardOf(id), id) !== undefined;
  }

  private map(document: unknown, where: () => string): Mapped {
    const { mapping } = this;
    return mapDocument(mapping, document, () => {
      const id = isPlainObject(document) ? document[mapping.idField] : undefined;
      return typeof id === 'string' || typeof id === 'number' ? `${where()}, document ${shown(id)}` : where();
    });
  }

  protected update(id: string, fields: unknown): void {
    const staged = this.staged(id);
    const views = this.shardOf(id);
    const found = staged === undefined ? this.find(id) : undefined;
    const source = staged ? wholeSource(staged) : found && wholeSources(views[found[0]].segment, [found[1]])[0];
    if (source === undefined) throw nothingToUpdate(id);
    this.changes.put(this.accept(updatedDocument(this.mapping, id, source, fields)));
  }

  private find(id: string): DocAddress | undefined {
    return this.visible?.has(id) === false ? undefined : findDocument(this.shardOf(id), id);
  }

  private shardOf(id: string): readonly SegmentView[] {
    const { shards } = this.draft.snapshot;
    return shards[shardOf(id, shards.length)];
  }

  protected delete(id: string): void {
    if (!this.holds(id)) return;
    this.changes.delete(id);
    this.result.deleted++;
  }

  private staged(id: string): MappedDocument | null | undefined {
    const own = this.changes.outcome(id);
    return own === undefined ? this.draft.pending.outcome(id) : own;
  }

  protected accept({ document, mapping }: Mapped): MappedDocument {
    this.strictGuard?.check(document, mapping);
    this.mapping = mapping;
    this.result.put++;
    this.result.ids.push(document.id);
    return this.vectors?.take(document, this.staged(document.id)) ?? document;
  }
}

/** Of an operation or an item. */
function isDeletion(operation: unknown): boolean {
  const { delete: id, action } = Object(operation);
  return id !== undefined || action === 'delete';
}

export function idOf(id: unknown, where: () => string): string {
  const text = textOfId(id);
  if (text !== undefined) return text;
  throw new CallaError('BAD_DOCUMENT', `${where()} is not named by an id. Give a string or a number.`);
}
