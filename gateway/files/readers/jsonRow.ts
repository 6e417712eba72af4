import type { Document } from '../../../grammar/SearchResult.js';
import type { Row } from './Reader.js';

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
/** What Python writes for a missing number, and a comma left before a closing bracket. */
const LAX = new RegExp(`${STRING}|NaN|-?Infinity|,(?=\\s*[}\\]])`, 'g');
const NUMBER = new RegExp(`${STRING}|-?\\d[\\d.eE+-]*`, 'g');
const MAY_HOLD_LONG_INTEGER = /[:,[]\s*-?\d{16}/;

/** Reads the text of one JSON record. Integers past 2^53 keep their digits, and a GeoJSON feature is flattened. */
export function jsonRow(text: string, line: number): Row {
  let value: unknown;
  let altered = false;
  try {
    value = parseExactly(text);
  } catch (error) {
    try {
      value = parseExactly(
        text.trim().replace(LAX, (token) => (token === ',' ? '' : token[0] === '"' ? token : 'null')),
      );
      altered = true;
    } catch {
      const cause = (error as Error).message.replace(/ is not valid JSON$/, '').replace(/\s+/g, ' ');
      return { line, text, problem: `this is not JSON (${cause}). Mend it, or remove it.` };
    }
  }
  if (!isObject(value)) {
    const kind = Array.isArray(value) ? 'an array' : value === null ? 'null' : `a ${typeof value}`;
    return { line, text, problem: `a document is a JSON object, and this is ${kind}. Write it as {"name": value}.` };
  }
  if (value.type === 'Feature' && 'geometry' in value && 'properties' in value) {
    const { type: _type, properties, bbox: _bbox, ...own } = value;
    return { line, document: { ...(isObject(properties) ? properties : {}), ...own }, altered: true };
  }
  return { line, document: value, altered };
}

function isObject(value: unknown): value is Document {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Node 20 does not show a reviver the source of a number, so long integers cross `JSON.parse` as marked strings. */
function parseExactly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!MAY_HOLD_LONG_INTEGER.test(text)) return value;
  const mark = `${Math.random()}:`;
  const isLong = (token: string) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(
    text.replace(NUMBER, (token) => (isLong(token) ? `"${mark}${token}"` : token)),
    (_key, item: unknown) =>
      typeof item === 'string' && item.startsWith(mark) ? BigInt(item.slice(mark.length)) : item,
  );
}
