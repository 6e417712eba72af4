import { asJson } from '../../../engine/schema/dottedNames.js';
import { parseJson, stringifyExactly } from '../../../engine/schema/exactJson.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import {
  documentId,
  generateId,
  isDocument,
  type MappedDocument,
  mapDocument,
} from '../../../engine/schema/mapDocument.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord, shown } from '../../../grammar/Input.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { nothingToUpdate } from '../../../store/Write.js';
import { idOf } from '../../../store/writer/stageBatch.js';
import { targetOf } from '../../../store/writer/unmetConditions.js';
import { mergedDocument, updatedDocument } from '../../../store/writer/updatedDocument.js';
import type { Layout } from '../layout/Layout.js';
import type { Routings } from './findRoutings.js';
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
  routing?: string;
  version?: BulkAction['version'];
  /** The places in the batch of the operations that led to it. */
  positions: number[];
}

type Staged = Pick<Change, 'routing' | 'version'> & { document: MappedDocument; mapping: Mapping };

const KINDS = ['put', 'insert', 'update', 'delete'] as const;
const MAX_ID_BYTES = 512;

/** The ids that a batch updates. A malformed operation is left for `Stage` to refuse. */
export function updatedIds(operations: readonly unknown[]): string[] {
  const ids = operations.flatMap((operation) =>
    isRecord(operation) && operation.update !== undefined ? [String(operation.update)] : [],
  );
  return [...new Set(ids)].filter((id) => id !== '');
}

/** Every id that a batch for an attached index names, and that the index could have. */
export function namedIds(operations: readonly unknown[], mapping: Mapping): string[] {
  const ids = operations.flatMap((operation) => targetOf(operation, mapping) ?? []);
  return [...new Set(ids)].filter((id) => id !== '' && Buffer.byteLength(id) <= MAX_ID_BYTES);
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
    /** For an attached index. */
    private readonly routings?: Routings,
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
      if (id === '' || Buffer.byteLength(id) > MAX_ID_BYTES) return;
      if (this.routings?.has(id) === false) this.changes.delete(id);
      else this.record({ id, routing: this.routingOf(id, undefined, where) }, position);
      return;
    }
    const { document, mapping, version, routing } =
      kind === 'update' ? this.update(idOf(parts.update, where), parts.fields, where) : this.put(parts[kind], where);
    if (Buffer.byteLength(document.id) > MAX_ID_BYTES) {
      throw new CallaError(
        'BAD_DOCUMENT',
        `${where()} has an id of more than ${MAX_ID_BYTES} bytes, which OpenSearch refuses. Shorten it.`,
      );
    }
    if (this.layout.kind === 'home') this.mapping = mapping;
    this.record({ id: document.id, document, routing, version }, position);
    this.written.set(position, document.id);
  }

  /** An attached index takes documents as they are, and is their only judge. */
  private put(given: unknown, where: () => string): Staged {
    const { mapping } = this;
    const document = this.layout.kind === 'home' ? undefined : asJson(given);
    if (!isDocument(document)) return mapDocument(mapping, given, where);
    const { _routing, ...fields } = document;
    const id = documentId(mapping, fields) ?? generateId();
    return { document: asItIs(id, fields), mapping, routing: this.routingOf(id, _routing, where) };
  }

  private update(id: string, fields: unknown, where: () => string): Staged {
    const routing = this.routingOf(id, undefined, where);
    const staged = this.changes.get(id);
    const { source, version } = staged ? { ...staged, source: staged.document?.source } : (this.current.get(id) ?? {});
    if (source === undefined) throw nothingToUpdate(id);
    const { mapping } = this;
    if (this.layout.kind === 'home') return { ...updatedDocument(mapping, id, source, fields), version };
    // Its `_id` is its id, and a field named `id` is a field like any other.
    const document = asItIs(id, mergedDocument(Mapping.of(), id, parseJson(source) as Document, fields));
    return { document, mapping, version, routing };
  }

  /** A document stays in the shard that has it. Only a new one is routed by what it brings. */
  private routingOf(id: string, brought: unknown, where: () => string): string | undefined {
    const refusal = (why: string) => new CallaError('BAD_DOCUMENT', `${where()} ${why}`);
    if (brought !== undefined && (brought === '' || !['string', 'number'].includes(typeof brought)))
      throw refusal(`has ${shown(brought)} as its "_routing". Give a string.`);
    const given = brought?.toString();
    const held = this.routings?.get(id);
    if (held === undefined) return given ?? this.changes.get(id)?.routing;
    if (held.length > 1)
      throw refusal(`names "${id}", which ${held.length} documents with different routings share. Delete by query.`);
    if (given === undefined || given === held[0]) return held[0];
    throw refusal(`would change the routing of "${id}". Delete the document first, in a write of its own.`);
  }

  private record(change: Omit<Change, 'positions'>, position: number): void {
    const positions = this.changes.get(change.id)?.positions ?? [];
    positions.push(position);
    this.changes.delete(change.id);
    this.changes.set(change.id, { ...change, positions });
  }
}

function asItIs(id: string, document: Document): MappedDocument {
  return { id, source: stringifyExactly(document), fields: [], arrays: [] };
}
