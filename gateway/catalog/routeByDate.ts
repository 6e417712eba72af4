import { CallaError } from '../../grammar/CallaError.js';
import { nothingToUpdate } from '../../store/Write.js';
import { conflict, targetOf } from '../../store/writer/unmetConditions.js';
import type { Changes } from './Changes.js';
import type { DatedIndexes } from './DatedIndexes.js';

/**
 * For each index behind a dated alias, the places in `operationsOf(changes)` of the operations that go to it. A put goes
 * by its date, an update to where its document is, and a delete to wherever it may be.
 */
export async function routeByDate(indexes: DatedIndexes, changes: Changes): Promise<Map<string, number[]>> {
  const { put = [], update = [], delete: deleted = [], guard } = changes;
  const isConditional = guard !== undefined || update.some((each) => each.guard !== undefined);
  const nameFor = await indexes.namer();
  const holders = await indexes.holders([...update.map(({ id }) => id), ...(isConditional ? deleted : [])]);
  const mapping = put.length > 0 && (update.length > 0 || guard) ? (await indexes.template()).mapping : undefined;
  const everywhere = deleted.length > 0 && !isConditional ? indexes.existing() : undefined;
  const routes = new Map<string, number[]>(everywhere?.map((name) => [name, []]));
  let position = 0;
  const send = (names: readonly string[]): void => {
    for (const name of names) if (!routes.get(name)?.push(position)) routes.set(name, [position]);
    position++;
  };

  for (const document of put) {
    const name = nameFor(document, `Document ${position + 1}`);
    const id = mapping && targetOf({ put: document }, mapping);
    if (guard && indexes.isMissing(name)) throw conflict(id ?? '');
    if (id !== undefined) holders.set(id, [...new Set([name, ...(holders.get(id) ?? [])])]);
    send([name]);
  }
  for (const { id, guard: own = guard } of update) {
    const [name] = holders.get(id) ?? [];
    if (name !== undefined) send([name]);
    else if (own) throw conflict(id);
    else throw nothingToUpdate(id);
  }
  for (const id of deleted) {
    if (guard && !holders.has(id)) throw conflict(id);
    send(isConditional ? (holders.get(id) ?? []) : [...routes.keys()]);
  }
  if (!isConditional || routes.size <= 1) return routes;
  throw new CallaError(
    'UNSUPPORTED',
    `A write with a guard is all or nothing, and this one reaches ${routes.size} indexes. Write to one at a time.`,
  );
}
