import type { Mapping } from '../../engine/schema/Mapping.js';
import { type MappedDocument, mapDocument } from '../../engine/schema/mapDocument.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../grammar/Input.js';
import { findDocument, shardOf } from '../IndexSnapshot.js';
import type { Batch, WriteResult } from '../Write.js';
import { Changes } from './Changes.js';
import type { Draft } from './Draft.js';
import { updatedDocument } from './updatedDocument.js';

type Mapped = ReturnType<typeof mapDocument>;

const KINDS = ['put', 'insert', 'update', 'delete'] as const;
const REFUSALS = new Set(['BAD_DOCUMENT', 'LIMIT', 'NOT_FOUND']);

/** Adds a batch to the draft's pending changes: all of it, or if this throws, none. */
export async function stageBatch(draft: Draft, { operations, skipBad, guard }: Batch): Promise<WriteResult> {
  const stage = new Stage(draft, guard === undefined);
  for (const [position, operation] of operations.entries()) {
    try {
      stage.apply(operation, () => `Operation ${position + 1} of the batch`);
    } catch (error) {
      if (!skipBad || !isRefusal(error)) throw error;
      stage.result.refused.push({ position, code: error.code, message: error.message });
    }
    if (draft.pacer.due) await draft.pacer.rest();
  }
  if (stage.mapping !== draft.snapshot.mapping) draft.change({ mapping: stage.mapping });
  draft.pending = draft.pending.followedBy(stage.changes);
  return stage.result;
}

/** Whether the fault lies with one document, and not with the index or the disk. */
export function isRefusal(error: unknown): error is CallaError {
  return error instanceof CallaError && REFUSALS.has(error.code);
}

class Stage {
  readonly changes = new Changes();
  readonly result: WriteResult = { put: 0, deleted: 0, ids: [], refused: [] };
  mapping: Mapping;

  /** A guarded writer is not trusted to know that an id is new: its insert could hide another's document. */
  constructor(
    private readonly draft: Draft,
    private readonly trustsInserts: boolean,
  ) {
    this.mapping = draft.snapshot.mapping;
  }

  apply(operation: unknown, where: () => string): void {
    const parts = (operation ?? {}) as Record<(typeof KINDS)[number] | 'fields', unknown>;
    const kinds = KINDS.filter((kind) => Object.hasOwn(parts, kind));
    const given = kinds.length > 1 ? kinds.filter((kind) => parts[kind] !== undefined) : kinds;
    switch (given.length === 1 ? given[0] : undefined) {
      case 'put':
        this.changes.put(this.accept(this.map(parts.put, where)));
        break;
      case 'insert':
        this.changes[this.trustsInserts ? 'insert' : 'put'](this.accept(this.map(parts.insert, where)));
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

  private map(document: unknown, where: () => string): Mapped {
    const { mapping } = this;
    return mapDocument(mapping, document, () => {
      const id = isPlainObject(document) ? document[mapping.idField] : undefined;
      return typeof id === 'string' || typeof id === 'number' ? `${where()}, document ${shown(id)}` : where();
    });
  }

  private update(id: string, fields: unknown): void {
    const staged = this.staged(id);
    const views = this.shardOf(id);
    const found = staged === undefined ? findDocument(views, id) : undefined;
    const source = staged?.source ?? (found && views[found[0]].segment.sources([found[1]])[0]);
    if (source === undefined) {
      throw new CallaError('NOT_FOUND', `There is no document "${id}" to update. Put the whole document instead.`);
    }
    this.changes.put(this.accept(updatedDocument(this.mapping, id, source, fields)));
  }

  private shardOf(id: string): readonly SegmentView[] {
    const { shards } = this.draft.snapshot;
    return shards[shardOf(id, shards.length)];
  }

  private delete(id: string): void {
    const staged = this.staged(id);
    if (!(staged === undefined ? findDocument(this.shardOf(id), id) : staged)) return;
    this.changes.delete(id);
    this.result.deleted++;
  }

  private staged(id: string): MappedDocument | null | undefined {
    const own = this.changes.outcome(id);
    return own === undefined ? this.draft.pending.outcome(id) : own;
  }

  private accept({ document, mapping }: Mapped): MappedDocument {
    this.mapping = mapping;
    this.result.put++;
    this.result.ids.push(document.id);
    return document;
  }
}

export function idOf(id: unknown, where: () => string): string {
  if (typeof id === 'string' || typeof id === 'bigint' || Number.isFinite(id)) return String(id).toWellFormed();
  throw new CallaError('BAD_DOCUMENT', `${where()} is not named by an id. Give a string or a number.`);
}
