import { valuesOf } from '../../engine/schema/dottedNames.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { DATE } from '../../engine/types/date.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { dateSpan } from '../../grammar/time/dateSpan.js';
import type { DatedPattern } from './DatedPattern.js';

const FIRST_TIME = Date.parse('0000-01-01T00:00:00Z');
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');

/** In milliseconds since 1970. Throws `BAD_DOCUMENT`, naming the document by `where`, unless its year has four digits. */
export type FilingTime = (document: Document, where: string) => number;

/** Reads the date that picks a document's index. It takes the template's `format`, as that index will. */
export function filingTime({ field, text }: DatedPattern, template: Schema | undefined): FilingTime {
  const format = template?.fields?.[field]?.format;
  const read = DATE.readerFor?.({ format });
  const timeOf = read ? (value: unknown) => read(value instanceof Date ? value.toJSON() : value)?.[0] : plainTime;
  return (document, where) => {
    const [value] = valuesOf(document, field);
    const time = timeOf(value);
    if (time !== undefined && time >= FIRST_TIME && time <= LAST_TIME) return time;
    const formats = [format ?? [], 'ISO 8601'].flat().join(' or ');
    const remedy =
      value === undefined
        ? 'Give it one.'
        : `${shown(value)} is not in ${formats}: correct it, or give the field a "format" in the alias's schema.`;
    throw new CallaError(
      'BAD_DOCUMENT',
      `${where} has no date in "${field}", by which ${text} picks its index. ${remedy}`,
    );
  };
}

function plainTime(value: unknown): number | undefined {
  const literal = value instanceof Date ? value.getTime() : value;
  const isLiteral = typeof literal === 'number' || (typeof literal === 'string' && /^\d/.test(literal));
  return isLiteral ? dateSpan(literal, { now: 0, timeZone: 'UTC' })?.first[0] : undefined;
}
