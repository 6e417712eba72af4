import type { Document } from '../../../grammar/SearchResult.js';
import { meansNoValue } from './ColumnProfile.js';
import type { ColumnRule } from './planColumns.js';
import { recognizeDate } from './recognizeDate.js';
import { recognizeNumber } from './recognizeNumber.js';
import { LONGEST_PARENT } from './Survey.js';

type Rules = ReadonlyMap<string, ColumnRule>;

/** Turns the cells of a row into values, in place. A cell that fits no reading stays, for the index to refuse by name. */
export function typeCells(row: Document, rules: Rules): void {
  for (const name in row) {
    const rule = rules.get(name);
    const value = rule ? readCell(row[name] as string, rule) : row[name];
    if (value === null) delete row[name];
    else row[name] = value;
  }
}

/** Changes, in place, only those strings of a JSON document that the index could not read as they are. */
export function mendJson(object: Document, rules: Rules, depthLeft: number, prefix = ''): void {
  const mend = (name: string, value: unknown, left: number): unknown => {
    if (left < 0 || name.length > LONGEST_PARENT || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => mend(name, item, left - 1));
    if (typeof value === 'object') mendJson(value as Document, rules, left - 1, `${name}.`);
    const rule = rules.get(name);
    if (typeof value !== 'string' || value === '' || !rule?.altersJson) return value;
    return rule.type === 'date' || meansNoValue(value) ? readCell(value, rule) : value;
  };
  for (const key in object) object[key] = mend(prefix + key, object[key], depthLeft);
}

function readCell(text: string, { type, decimal, dateOrder }: ColumnRule): unknown {
  if (decimal) {
    const readings = recognizeNumber(text);
    const digits = readings?.[decimal] ?? readings?.point ?? readings?.comma;
    // The digits of a long integer go as they are: the index reads them exactly.
    if (digits) return type === 'integer' && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  } else if (dateOrder) {
    const readings = recognizeDate(text);
    const reading = readings?.[dateOrder] ?? readings?.dmy ?? readings?.mdy;
    if (reading) return reading.iso;
    // Milliseconds since 1970, which the index takes as a number. Fewer digits are more likely something else.
    if (/^\d{12,13}$/.test(text)) return Number(text);
  } else if (type === 'boolean' && /^(true|false)$/i.test(text)) return text.length === 4;
  return meansNoValue(text) ? null : text;
}
