import { CallaError } from '../../grammar/CallaError.js';
import { Pacer } from '../../store/Pacer.js';
import { type Item, nothingToUpdate, type Outcome } from '../../store/Write.js';
import { idOfItem } from '../../store/writer/stageItems.js';
import type { DatedIndexes, Template } from './DatedIndexes.js';

/** What came of an item, and in which index, if it got as far as one. */
export type Placed = Outcome & { index?: string };

interface Writer {
  requireWritable(name: string): void;
  write(name: string, items: readonly Item[]): Promise<Placed[]>;
}

/** Writes items through a dated alias. An index that fails takes only its own items with it. */
export async function itemsByDate(indexes: DatedIndexes, items: readonly Item[], writer: Writer): Promise<Placed[]> {
  let template: Promise<Template> | undefined;
  const templateOnce = (): Promise<Template> => (template ??= indexes.template());
  const { routes, outcomes } = await route(indexes, items, templateOnce);
  for (const [name, positions] of routes) {
    const own = positions.map((position) => items[position]);
    let results: Placed[];
    try {
      writer.requireWritable(name);
      const refusals = indexes.isMissing(name) ? await createFor(indexes, name, own, await templateOnce()) : undefined;
      results = refusals ?? (await writer.write(name, own));
    } catch (error) {
      const failure = failureOf(error);
      results = own.map(() => failure);
    }
    for (const [at, position] of positions.entries()) {
      // A delete goes to every index that holds its id, and has failed if it fails in one.
      const earlier: Placed | undefined = outcomes[position];
      if (earlier === undefined || 'error' in results[at] || ('result' in earlier && earlier.result === 'not_found')) {
        outcomes[position] = results[at];
      }
    }
  }
  return outcomes;
}

/** The places of the items that go to each index, and the outcomes of those that go to none. */
async function route(indexes: DatedIndexes, items: readonly Item[], template: () => Promise<Template>) {
  const sought = new Set(items.flatMap((item) => ('document' in item ? [] : [item.id])));
  const nameFor = await indexes.namer();
  const holders = await indexes.holders([...sought]);
  const mapping = sought.size > 0 ? (await template()).mapping : undefined;

  function namesFor(item: Item): string[] {
    const id = mapping && idOfItem(item, mapping);
    const held = (id !== undefined && holders.get(id)) || [];
    if (item.action === 'delete') {
      holders.delete(item.id);
      return held;
    }
    if (item.action === 'update' && (held.length > 0 || item.upsert === undefined)) return held.slice(0, 1);
    const name = nameFor(documentOf(item), item.where);
    if (id !== undefined && sought.has(id) && !held.includes(name)) holders.set(id, [name, ...held]);
    return [name];
  }

  const routes = new Map<string, number[]>();
  const outcomes: Placed[] = [];
  const pacer = new Pacer();
  for (const [position, item] of items.entries()) {
    try {
      const names = namesFor(item);
      if (names.length === 0) outcomes[position] = missing(item);
      for (const name of names) if (!routes.get(name)?.push(position)) routes.set(name, [position]);
    } catch (error) {
      outcomes[position] = failureOf(error);
    }
    if (pacer.due) await pacer.rest();
  }
  return { routes, outcomes };
}

/** Makes an index as soon as one of its items proves fit. If none does, it gives their outcomes instead. */
async function createFor(indexes: DatedIndexes, name: string, items: Item[], template: Template) {
  const outcomes: Placed[] = [];
  const pacer = new Pacer();
  for (const item of items) {
    const document = documentOf(item);
    const outcome =
      document === undefined
        ? missing(item)
        : await indexes.rehearse(template.mapping, [{ document, where: item.where }]).catch(failureOf);
    if (outcome === undefined) {
      await indexes.create(name, template);
      return undefined;
    }
    outcomes.push(outcome);
    if (pacer.due) await pacer.rest();
  }
  return outcomes;
}

/** The whole document that an item may add. */
export function documentOf(item: Item): unknown {
  if (item.action === 'delete') return undefined;
  return item.action === 'update' ? item.upsert : item.document;
}

function missing({ action, id = '' }: Item): Placed {
  if (action === 'delete') return { id, result: 'not_found' };
  return { error: nothingToUpdate(id) };
}

function failureOf(error: unknown): Placed {
  if (error instanceof CallaError) return { error };
  throw error;
}
