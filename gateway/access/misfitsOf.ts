import { covers } from '../../engine/schema/Composites.js';
import { HiddenFields } from '../../engine/schema/HiddenFields.js';
import { shown } from '../../grammar/Input.js';
import type { Query } from '../../grammar/Query.js';
import { fieldsOf, nodesOf } from '../../grammar/walkQuery.js';
import type { FieldInfo } from '../../shards/Shard.js';
import { unknownFieldMessage } from '../../shards/search/warnOfUnknownFields.js';
import type { Grant } from './Grant.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** Of each kind. Finding the nearest name reads every field. */
const MOST_NAMED = 10;

/** Where a caller's filter or hidden fields may not do what was meant, among these fields. No value is quoted. */
export function misfitsOf({ filter, hiddenFields }: Grant, fields: Fields): string[] {
  return [...(filter ? ofFilter(filter, fields) : []), ...(hiddenFields ? ofHidden(hiddenFields, fields) : [])];
}

function ofFilter(filter: Query, fields: Fields): string[] {
  const loose = nodesOf(filter).flatMap((node) =>
    node.type === 'equals' && !node.whole && fields.get(node.field)?.type === 'text' ? node.field : [],
  );
  const unknown = fieldsOf(filter).filter((name) => name !== '_id' && !fields.has(name));
  return [
    ...[...new Set(loose)].slice(0, MOST_NAMED).map((name) => {
      const fault = `The filter compares the text field ${shown(name)} by its words, so longer values match too.`;
      return `${fault} Use ==, or a keyword field.`;
    }),
    ...unknown
      .slice(0, MOST_NAMED)
      .map((name) => `A condition of the filter matches nothing. ${unknownFieldMessage(name, fields)}`),
  ];
}

function ofHidden(entries: readonly string[], fields: Fields): string[] {
  const hidden = new HiddenFields(entries);
  const names = [...fields.keys()];
  const misfits: string[] = [];
  for (const entry of entries) {
    const inside = `.${entry}`;
    const namesake = names.find((name) => name.endsWith(inside) && !hidden.has(name));
    if (namesake !== undefined) {
      misfits.push(`hiddenFields has ${shown(entry)}, which does not hide ${shown(namesake)}. Give whole names.`);
    } else if (!names.some((name) => covers(entry, name))) {
      misfits.push(`An entry of hiddenFields hides no field. ${unknownFieldMessage(entry, fields)}`);
    }
    if (misfits.length === MOST_NAMED) break;
  }
  return misfits;
}
