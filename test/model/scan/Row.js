import { readAddress } from './addresses.js';
import { readInstant } from './dates.js';

const READERS = { integer: BigInt, date: readInstant, ip: readAddress };

const NOTHING = { values: [], tokens: [], counts: new Map(), length: 0 };

function valuesAt(document, name) {
  const values = name.split('.').reduce((parents, key) => parents.flatMap((parent) => parent?.[key]), [document]);
  return values.filter((item) => item !== undefined && item !== null && item !== '');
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
  #schema;

  constructor(document, fields) {
    this.id = String(document.id);
    this.document = document;
    this.#schema = fields;
    for (const field of fields.values()) this.#fields.set(field.name, readField(document, field));
  }

  /** Each object at `path` that has a value, as a document that holds nothing else. */
  elements(path) {
    const names = [...this.#schema.keys()].filter((name) => name.startsWith(`${path}.`));
    return valuesAt(this.document, path)
      .map((object) => path.split('.').reduceRight((inner, key) => ({ [key]: inner }), object))
      .map((document) => new Row(document, this.#schema))
      .filter((row) => names.some((name) => row.field(name).values.length > 0));
  }

  /** The field's `values`, the `tokens` of each, the `counts` of its terms, and its `length` in tokens. */
  field(name) {
    return this.#fields.get(name) ?? NOTHING;
  }
}
