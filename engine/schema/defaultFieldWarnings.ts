import { splitBoost } from '../../grammar/CompiledRequest.js';
import { shown } from '../../grammar/Input.js';
import { nearestName } from '../../grammar/nearestName.js';
import { serves } from '../types/fieldTypes.js';
import { covers } from './Composites.js';
import type { Field } from './Field.js';

interface Mapped {
  readonly idField: string;
  readonly fields: readonly Field[];
  readonly defaultFields: readonly { field: Field }[];
}

/** Finding the nearest name reads every field. */
const MOST_EXAMINED = 32;

/**
 * For those `absent` entries of `defaultFields` that look like mistakes: a pattern, an object, nearly the name of a
 * field that is not searched, or any if nothing is. Another may be a field that no document has brought yet.
 */
export function defaultFieldWarnings(absent: readonly string[], mapping: Mapped): string[] {
  if (absent.length === 0) return [];
  const searched = new Set(mapping.defaultFields.map(({ field }) => field.name));
  const others = mapping.fields
    .filter((field) => serves(field, 'spelling') && !searched.has(field.name) && field.name !== mapping.idField)
    .map(({ name }) => name);
  if (others.length === 0) return [];

  function remedyFor(name: string): string | undefined {
    const inner = others.find((other) => covers(name, other));
    if (inner !== undefined) return `Give each field by its whole name, such as ${shown(inner)}.`;
    const nearest = nearestName(name, others);
    if (nearest !== undefined) return `Did you mean ${shown(nearest)}?`;
    return searched.size === 0 || name.includes('*') ? `Give whole names, such as ${shown(others[0])}.` : undefined;
  }

  return absent.slice(0, MOST_EXAMINED).flatMap((entry) => {
    const { name } = splitBoost(entry);
    const remedy = remedyFor(name);
    if (remedy === undefined) return [];
    return `The schema's defaultFields names ${shown(name)}, which is not a field, so nothing is found there. ${remedy}`;
  });
}
