import { CallaError } from '../../../grammar/CallaError.js';
import type { Item } from '../../../store/Write.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { matchesPattern } from '../../catalog/names.js';
import { HttpError } from '../HttpError.js';
import type { BulkAction } from './parseBulk.js';

/** Items for one name, by their places in the request. */
interface Part {
  name: string;
  items: Map<number, Item>;
  ids: Set<string>;
}

const MOST_PARTS = 256;

/**
 * Gathers the items by name, to be written one part after another. Where two names lead to one index, as an alias and
 * its member do, a name gets a further part rather than let an action overtake an earlier one on the same id.
 */
export function bulkParts(actions: readonly BulkAction[], catalog: Catalog): Part[] {
  const parts: Part[] = [];
  const latest = new Map<string, { part: Part; laterRivals: Part[]; place: string }>();
  for (const [position, { index: name, id, item }] of actions.entries()) {
    if (item instanceof CallaError) continue;
    let open = latest.get(name);
    if (open === undefined || (id !== undefined && open.laterRivals.some(({ ids }) => ids.has(id)))) {
      open = { part: { name, items: new Map(), ids: new Set() }, laterRivals: [], place: placeOf(name, catalog) };
      if (parts.push(open.part) > MOST_PARTS) {
        throw new HttpError(413, 'LIMIT', `The request names over ${MOST_PARTS} indexes in turn. Send it in parts.`);
      }
      for (const { place, laterRivals } of latest.values()) {
        if (overlap(place, open.place)) laterRivals.push(open.part);
      }
      latest.set(name, open);
    }
    open.part.items.set(position, item);
    if (id !== undefined) open.part.ids.add(id);
  }
  return parts;
}

/** The index that takes a name's writes, or a pattern that covers all that may. */
function placeOf(name: string, catalog: Catalog): string {
  try {
    const destination = catalog.destination(name);
    return typeof destination === 'string' ? destination : destination.pattern.glob;
  } catch (error) {
    // It takes no writes, which its items will be told.
    if (error instanceof CallaError) return name;
    throw error;
  }
}

function overlap(one: string, other: string): boolean {
  return matchesPattern(one, other) || matchesPattern(other, one);
}
