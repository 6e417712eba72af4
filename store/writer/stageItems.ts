import type { Mapping } from '../../engine/schema/Mapping.js';
import { documentId, type MappedDocument, mapDocument } from '../../engine/schema/mapDocument.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../grammar/Input.js';
import type { Batch, Item, Outcome } from '../Write.js';
import type { Draft } from './Draft.js';
import { StrictGuard } from './StrictGuard.js';
import { idsInside, isRefusal, type Mapped, Stage } from './stageBatch.js';
import type { VectorsAhead } from './VectorsAhead.js';

/** Adds to the draft's pending changes each item of a batch that can be written, and tells what came of each. */
export async function stageItems(draft: Draft, batch: Batch, ahead?: VectorsAhead): Promise<Outcome[]> {
  const items = batch.operations as readonly Item[];
  const { guard } = batch;
  const touched = () => items.map((item) => ({ delete: idOfItem(item, draft.snapshot.mapping) }));
  const stage = new ItemStage(draft, batch, guard && (await idsInside(guard, draft, touched())));
  await stage.begin();
  const outcomes: Outcome[] = [];
  for (const item of items) {
    try {
      outcomes.push(stage.take(item));
    } catch (error) {
      if (!isItemRefusal(error)) throw error;
      outcomes.push({ error });
    }
    if (draft.pacer.due) await draft.pacer.rest();
  }
  await stage.finish(ahead);
  return outcomes;
}

/** Whether the fault lies with one item, and not with the index or the disk. */
function isItemRefusal(error: unknown): error is CallaError {
  return (error instanceof CallaError && ['FORBIDDEN', 'ALREADY_EXISTS'].includes(error.code)) || isRefusal(error);
}

/** The id that an item names, or that its document gives itself. A bad one is left for the mapping to refuse. */
export function idOfItem(item: Item, mapping: Mapping): string | undefined {
  if (item.id !== undefined || !('document' in item) || !isPlainObject(item.document)) return item.id;
  try {
    return documentId(mapping, item.document);
  } catch {
    return undefined;
  }
}

export function idsDiffer(where: string, named: string, own: string, idField: string): CallaError {
  return new CallaError(
    'BAD_DOCUMENT',
    `${where} is sent as ${shown(named)}, but its id field ${shown(idField)} holds ${shown(own)}. ` +
      'Make them agree, or give the schema "id": "_id".',
  );
}

class ItemStage extends Stage {
  private guard: StrictGuard | undefined;

  take(item: Item): Outcome {
    if (item.action === 'index' || item.action === 'create') return this.add(item, item.document);
    const { id } = item;
    if (item.action === 'delete') {
      const result = this.holds(id) ? 'deleted' : 'not_found';
      this.delete(id);
      return { id, result };
    }
    if (item.upsert !== undefined && !this.holds(id)) return this.add(item, item.upsert);
    this.update(id, item.fields);
    return { id, result: 'updated' };
  }

  protected override accept(mapped: Mapped): MappedDocument {
    this.requireInside(mapped);
    return super.accept(mapped);
  }

  private add(item: Item, given: unknown): Outcome {
    const { action, where } = item;
    const mapped = mapDocument(this.mapping, given, () => where, { id: item.id });
    const { id } = mapped.document;
    if (item.id !== undefined && item.id !== id) throw idsDiffer(where, item.id, id, this.mapping.idField);
    // The document is judged first, so that one which is refused anyway tells nothing of which ids are taken.
    this.requireInside(mapped);
    const isNamed = idOfItem(item, this.mapping) !== undefined;
    const exists = isNamed && this.holds(id);
    if (isNamed && !exists && this.hides(id)) {
      const message = `The document ${shown(id)} is outside the filter of this write, and cannot be replaced.`;
      throw new CallaError('FORBIDDEN', message);
    }
    if (exists && action === 'create') {
      throw new CallaError('ALREADY_EXISTS', `${where}: there is a document ${shown(id)} already.`);
    }
    this.changes[isNamed ? 'put' : 'insert'](super.accept(mapped));
    return { id, result: exists ? 'updated' : 'created' };
  }

  private requireInside({ document, mapping }: Mapped): void {
    if (this.batch.guard === undefined) return;
    this.guard ??= new StrictGuard(this.batch.guard);
    if (this.guard.matches(document, mapping)) return;
    throw new CallaError('FORBIDDEN', 'The document is outside the filter of this write, and cannot be written.');
  }
}
