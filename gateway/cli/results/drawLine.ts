import type { StoredDocument } from '../../../shards/Shard.js';
import { printable, printableJson, style } from '../terminal/output.js';
import { fieldValue, namesIn, valueText } from './fieldValue.js';

export interface LineOptions {
  /** The field that leads the line. */
  time?: string;
  returned?: readonly string[];
  /** The id and the index too. */
  json?: boolean;
}

/** One document of a stream: for a person its time and `name=value` pairs, and for a program JSON. */
export function drawLine(document: StoredDocument, { time, returned, json }: LineOptions): string {
  const { id, index } = document;
  const pairsOf = (names: readonly string[]) => names.map((name) => [name, fieldValue(document, name)] as const);
  if (json || !process.stdout.isTTY) {
    const fields = returned ? Object.fromEntries(pairsOf(returned)) : document.fields;
    return printableJson(json ? { id, index, fields } : fields);
  }
  const pairs = pairsOf(returned ?? namesIn(document.fields)).filter(([, value]) => valueText(value) !== '');
  const parts = pairs
    .sort(([a], [b]) => Number(b === time) - Number(a === time))
    .map(([name, value]) => {
      const text = printable(valueText(value));
      return name === time ? style.cyan(text) : style.dim(`${printable(name)}=`) + text;
    });
  return parts.join('  ');
}
