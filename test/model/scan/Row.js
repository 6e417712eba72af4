import { readInstant } from './dates.js';

const READERS = { integer: BigInt, date: readInstant };

const NOTHING = { values: [], tokens: [], counts: new Map(), length: 0 };

function valuesAt(document, name) {
  const value = name.split('.').reduce((parent, key) => parent?.[key], document);
  return [value].flat().filter((item) => item !== undefined && item !== null && item !== '');
}

function readField(document, { name, type, from = [name], analyzer }) {
  const values = from.flatMap((source) => valuesAt(document, source)).map((value) => READERS[type]?.(value) ?? value);
  if (type !== 'text' && type !== 'keyword') return { ...NOTHING, values };
  const tokens = values.map((value) => (type === 'text' ? analyzer.tokens(value) : [{ term: value, position: 0 }]));
  const counts = new Map();
  for (const { term } of tokens.flat()) counts.set(term, (counts.get(term) ?? 0) + 1);
  return { values, tokens, counts, length: tokens.flat().length };
}

/** One document, read by a schema. */
export class Row {
  #fields = new Map();

  constructor(document, fields) {
    this.id = String(document.id);
    this.document = document;
    for (const field of fields.values()) this.#fields.set(field.name, readField(document, field));
  }

  /** The field's `values`, the `tokens` of each, the `counts` of its terms, and its `length` in tokens. */
  field(name) {
    return this.#fields.get(name) ?? NOTHING;
  }
}
