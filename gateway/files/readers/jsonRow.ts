import { parseJson } from '../../../engine/schema/parseJson.js';
import { isRecord } from '../../../grammar/Input.js';
import type { Row } from './FormatReader.js';

/** Strings, to pass over them; what Python writes for a missing number, and a comma left before a closing bracket. */
const LAX = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity|,(?=\s*[}\]])/g;

/** Reads the text of one JSON record. Integers past 2^53 keep their digits, and a GeoJSON feature is flattened. */
export function jsonRow(text: string, line: number): Row {
  let value: unknown;
  let altered = false;
  try {
    value = parseJson(text);
  } catch (error) {
    try {
      value = parseJson(text.trim().replace(LAX, (token) => (token === ',' ? '' : token[0] === '"' ? token : 'null')));
      altered = true;
    } catch {
      const cause = (error as Error).message.replace(/ is not valid JSON$/, '').replace(/\s+/g, ' ');
      return { line, text, problem: `this is not JSON (${cause}). Mend it, or remove it.` };
    }
  }
  if (!isRecord(value)) {
    const kind = Array.isArray(value) ? 'an array' : value === null ? 'null' : `a ${typeof value}`;
    return { line, text, problem: `a document is a JSON object, and this is ${kind}. Write it as {"name": value}.` };
  }
  if (value.type === 'Feature' && 'geometry' in value && 'properties' in value) {
    const { type: _type, properties, bbox: _bbox, ...own } = value;
    return { line, document: { ...(isRecord(properties) ? properties : {}), ...own }, altered: true };
  }
  return { line, document: value, altered };
}
