import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { documentId, generateId, type MappedDocument, mapDocument } from '../../../engine/schema/mapDocument.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { isPlainObject, isRecord } from '../../../grammar/Input.js';
import { idOf } from '../../../store/writer/stageBatch.js';
import { updatedDocument } from '../../../store/writer/updatedDocument.js';
import type { Layout } from '../layout/Layout.js';
import type { BulkAction } from './sendBulk.js';

/** A document as the index has it now. */
export interface Current {
  source: string;
  version: BulkAction['version'];
}

/** The last word of a batch on one id. Without a document, it is deleted. */
export interface Change {
  id: string;
  document?: MappedDocument;
  version?: BulkAction['version'];
  /** The places in the batch of the operations that led to it. */
  positions: number[];
}

const KINDS = ['put', 'insert', 'update', 'delete'] as const;
const MAX_ID_BYTES = 512;

/** The ids that a batch updates. A malformed operation is left for `Stage` to refuse. */
export function updatedIds(operations: readonly unknown[]): string[] {
  const ids = operations.flatMap((operation) =>
    isRecord(operation) && operation.update !== undefined ? [String(operation.update)] : [],
  );
  return [...new Set(ids)].filter((id) => id !== '');
}

/** Checks a batch, and reduces it to one change for each id, before anything is sent. */
export class Stage {
  /** In the order of each id's last operation. */
  readonly changes = new Map<string, Change>();
  /** The id of each put, insert and update, by its place in the batch. */
  readonly written = new Map<number, string>();
  /** With the dynamic fields that the batch brings. */
  mapping: Mapping;

  constructor(
    private readonly layout: Layout,
    private readonly current: ReadonlyMap<string, Current>,
  ) {
    this.mapping = layout.mapping;
  }

  apply(operation: unknown, position: number): void {
    const where = () => `Operation ${position + 1} of the batch`;
    const parts = isRecord(operation) ? operation : {};
    const [kind, ...others] = KINDS.filter((name) => parts[name] !== undefined);
    if (kind === undefined || others.length > 0) {
      throw new CallaError('BAD_DOCUMENT', `${where()} has no single operation. Give one of ${KINDS.join(', ')}.`);
    }
    if (kind === 'delete') {
      const id = idOf(parts.delete, where);
      if (id !== '' && Buffer.byteLength(id) <= MAX_ID_BYTES) this.record({ id }, position);
      return;
    }
    const { document, mapping, version } =
      kind === 'update'
        ? this.update(idOf(parts.update, where), parts.fields)
        : { ...this.put(parts[kind], where), version: undefined };
    if (Buffer.byteLength(document.id) > MAX_ID_BYTES) {
      throw new CallaError(
        'BAD_DOCUMENT',
        `${where()} has an id of more than ${MAX_ID_BYTES} bytes, which OpenSearch refuses. Shorten it.`,
      );
    }
    if (this.layout.kind === 'home') this.mapping = mapping;
    this.record({ id: document.id, document, version }, position);
    this.written.set(position, document.id);
  }

  /** An attached index takes documents as they are, and is their only judge. */
  private put(given: unknown, where: () => string): { document: MappedDocument; mapping: Mapping } {
    const { mapping } = this;
    if (this.layout.kind === 'home' || !isPlainObject(given)) return mapDocument(mapping, given, where);
    const id = documentId(mapping, given) ?? generateId();
    return { document: { id, source: stringifyExactly(given), fields: [], arrays: [] }, mapping };
  }

  private update(id: string, fields: unknown) {
    const staged = this.changes.get(id);
    const { source, version } = staged ? { ...staged, source: staged.document?.source } : (this.current.get(id) ?? {});
    if (source === undefined) {
      throw new CallaError('NOT_FOUND', `There is no document "${id}" to update. Put the whole document instead.`);
    }
    const mapping = this.layout.kind === 'home' ? this.mapping : Mapping.of();
    return { ...updatedDocument(mapping, id, source, fields), version };
  }

  private record(change: Omit<Change, 'positions'>, position: number): void {
    const positions = this.changes.get(change.id)?.positions ?? [];
    positions.push(position);
    this.changes.delete(change.id);
    this.changes.set(change.id, { ...change, positions });
  }
}
