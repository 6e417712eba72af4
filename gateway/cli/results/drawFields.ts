import type { FieldDefinition, Schema } from '../../../engine/schema/Schema.js';
import { tabulate } from '../terminal/drawTable.js';

const MOST_SHOWN = 60;

/** A schema's fields, with whatever about them is not the default. */
export function drawFields({ fields = {}, id = 'id' }: Schema): string[] {
  const all = Object.entries(fields);
  const table = tabulate(all.slice(0, MOST_SHOWN), {
    field: ([name]) => name,
    type: ([, { type }]) => type,
    '': ([name, definition]) => remarksOn(definition, name === id),
  });
  return all.length > MOST_SHOWN
    ? [...table, `and ${all.length - MOST_SHOWN} more, which calla schema NAME lists`]
    : table;
}

export function remarksOn(
  { analyzer, format, from, stored, indexed, constant, model }: FieldDefinition,
  isId: boolean,
): string {
  const remarks = [
    isId && 'the id',
    analyzer,
    format && `as ${[format].flat().join(' or ')}`,
    from && `from ${from.join(', ')}`,
    model && `by ${model}`,
    constant !== undefined && `always ${constant}`,
    stored === false && !from && 'not stored',
    indexed === false && 'not indexed',
  ];
  return remarks.filter(Boolean).join('; ');
}
