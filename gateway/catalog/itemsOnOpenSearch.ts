import { Mapping } from '../../engine/schema/Mapping.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { OpenSearchIndex } from '../../shards/opensearch/OpenSearchIndex.js';
import type { Item, Operation, Outcome } from '../../store/Write.js';
import { idOfItem, idsDiffer } from '../../store/writer/stageItems.js';
import { heldIds } from './heldIds.js';

/**
 * Writes items to an OpenSearch member. Whether a document exists is read beforehand, and not under a lock, so of two
 * writers who create one id at once, both may succeed.
 */
export async function itemsOnOpenSearch(
  index: OpenSearchIndex,
  items: readonly Item[],
  idField = 'id',
): Promise<Outcome[]> {
  const mapping = Mapping.of({ id: idField });
  // What an item does depends on what came of the one before it with that id, so the nth of each id go together.
  const rounds: number[][] = [];
  const seen = new Map<string | undefined, number>();
  for (const [position, item] of items.entries()) {
    const id = idOfItem(item, mapping);
    const round = seen.get(id) ?? 0;
    if (id !== undefined) seen.set(id, round + 1);
    rounds[round] ??= [];
    rounds[round].push(position);
  }
  const outcomes: Outcome[] = [];
  for (const positions of rounds) {
    const own = await writeDistinct(
      index,
      positions.map((position) => items[position]),
      mapping,
    );
    for (const [at, position] of positions.entries()) outcomes[position] = own[at];
  }
  return outcomes;
}

async function writeDistinct(index: OpenSearchIndex, items: readonly Item[], mapping: Mapping): Promise<Outcome[]> {
  const { idField } = mapping;
  const ids = items.map((item) => idOfItem(item, mapping));
  const held = await heldIds(index, ids).catch((error: unknown) => {
    // A home index is made by its first write.
    if (error instanceof CallaError && error.code === 'NOT_FOUND') return new Set<string>();
    throw error;
  });

  function operationOf(item: Item, exists: boolean): Operation | CallaError {
    const { id, where } = item;
    if (item.action === 'delete') return { delete: item.id };
    if (item.action === 'update' && (exists || !item.upsert)) return { update: item.id, fields: item.fields };
    if (item.action === 'create' && exists) return new CallaError('ALREADY_EXISTS', `${where}: its id is taken.`);
    const document = item.action === 'update' ? item.upsert : item.document;
    if (id === undefined || !isPlainObject(document)) return { put: document as Document };
    const own = idOfItem({ action: 'index', document, where }, mapping) ?? id;
    return own === id ? { put: { [idField]: id, ...document } } : idsDiffer(where, id, own, idField);
  }

  const outcomes: Outcome[] = [];
  const sent: { position: number; operation: Operation; exists: boolean }[] = [];
  for (const [position, item] of items.entries()) {
    const id = ids[position];
    const exists = id !== undefined && held.has(id);
    const operation = operationOf(item, exists);
    if (operation instanceof CallaError) outcomes[position] = { error: operation };
    else sent.push({ position, operation, exists });
  }

  const operations = sent.map(({ operation }) => operation);
  const result = await index.batch(operations, { onBad: 'skip' });
  for (const { position, code, message } of result.refused) {
    outcomes[sent[position].position] = { error: new CallaError(code, message) };
  }
  let written = 0;
  for (const { position, operation, exists } of sent) {
    outcomes[position] ??=
      'delete' in operation
        ? { id: String(operation.delete), result: exists ? 'deleted' : 'not_found' }
        : { id: result.ids[written++], result: exists ? 'updated' : 'created' };
  }
  return outcomes;
}
