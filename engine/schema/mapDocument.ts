import { CallaError } from '../../grammar/CallaError.js';
import { isRecord, shown } from '../../grammar/Input.js';
import { overLimit } from '../../grammar/limits.js';
import type { Document } from '../../grammar/SearchResult.js';
import { toJson } from '../../grammar/toJson.js';
import { DocumentReader } from './DocumentReader.js';
import { asJson, isNoValue, valuesAt } from './dottedNames.js';
import { embeddedText } from './embeddedText.js';
import type { IndexedValues } from './Field.js';
import type { Mapping } from './Mapping.js';
import { storedJson } from './storedDocument.js';

/** A document read by its schema: all that a segment or the matcher needs to know of it. */
export interface MappedDocument extends IndexedValues {
  /** Well-formed Unicode, and not empty. */
  readonly id: string;
  /** The JSON text to store. */
  readonly source: string;
  /** What there is to embed for each of the mapping's `embeddedFields`, if it has any. */
  readonly texts?: readonly string[];
}

export interface MapOptions {
  /** The id to give a document that has none, in place of a generated one. */
  id?: string;
  /** The JSON text that the document was parsed from. It is stored as it is where it can be, which is faster. */
  json?: string;
}

/** At most this many bytes of JSON stand behind one unit of a reader's `size`. */
const BYTES_PER_UNIT = 25;

/**
 * Reads a document by a mapping. The mapping that comes back is the same one, unless the document added fields.
 * Throws `BAD_DOCUMENT` or `LIMIT`, naming the document by `where`, as in "books.csv line 4", or else by its id.
 */
export function mapDocument(
  mapping: Mapping,
  given: unknown,
  where?: () => string,
  options?: MapOptions,
): { document: MappedDocument; mapping: Mapping } {
  const document = asJson(given);
  try {
    if (!isDocument(document)) {
      const what = isRecord(document) ? 'an instance of a class' : shown(document);
      throw refusal(`it is ${what}, not a JSON object. Give each document as an object of fields.`);
    }
    const reader = new DocumentReader(mapping);
    const fields = reader.read(document);
    if (!reader.known) throw noKnownField(mapping, document);
    const { limits } = mapping;
    if (reader.size * BYTES_PER_UNIT > limits.documentBytes) {
      const bytes = Buffer.byteLength(toJson(document));
      if (bytes > limits.documentBytes) throw overLimit(limits, 'documentBytes', `its size, ${bytes} bytes,`);
    }
    const id = documentId(mapping, document) ?? options?.id ?? generateId();
    const arrays = reader.arrays();
    const grown = reader.grownMapping();
    const json = options?.json;
    const source = reader.verbatim ? (json ?? JSON.stringify(document)) : storedJson(grown, document, json);
    const texts = mapping.embeddedFields.length > 0 ? embeddedTexts(mapping, document) : undefined;
    return { document: { id, source, fields, arrays, texts }, mapping: grown };
  } catch (error) {
    if (!(error instanceof CallaError)) throw error;
    throw new CallaError(error.code, `${where?.() ?? nameOf(mapping, document)}: ${error.message}`);
  }
}

function embeddedTexts({ embeddedFields }: Mapping, document: Document): string[] {
  return embeddedFields.map(({ definition: { from = [] } }) => embeddedText(document, from));
}

/** The id that a document gives itself, if any. */
export function documentId({ idField }: Mapping, document: Document): string | undefined {
  let id = Object.hasOwn(document, idField) ? asJson(document[idField]) : undefined;
  if (id === undefined && idField.includes('.')) {
    const found = valuesAt(document, idField);
    id = found.length > 1 ? found : found[0];
  }
  if (isNoValue(id) || (Array.isArray(id) && id.length === 0)) return undefined;
  if (typeof id === 'string') {
    if (id.isWellFormed()) return id;
    throw refusal(`its id ${shown(id)} has half of a surrogate pair. Give an id that is valid Unicode.`);
  }
  if (typeof id === 'bigint' || (typeof id === 'number' && Math.abs(id) <= Number.MAX_SAFE_INTEGER)) return String(id);
  if (typeof id === 'number') throw refusal(`its id ${id} may have lost digits. Give it as a string or a bigint.`);
  const remedy = 'Give a string or a number, or name another field as "id" in the schema.';
  throw refusal(`its id field ${shown(idField)} holds ${shown(id)}. ${remedy}`);
}

function nameOf({ idField }: Mapping, document: unknown): string {
  const id = isRecord(document) && Object.hasOwn(document, idField) ? document[idField] : undefined;
  return isNoValue(id) || typeof id === 'object' ? 'A document' : `Document ${shown(id)}`;
}

function noKnownField(mapping: Mapping, document: Document): CallaError {
  const list = (names: string[]): string => names.slice(0, 8).map(shown).join(', ') + (names.length > 8 ? ', …' : '');
  const has = list(Object.keys(document)) || 'nothing';
  const fields = list(mapping.fields.map(({ name }) => name));
  return refusal(`it has ${has}, and no field of the schema (${fields}). Declare its fields, or set "dynamic": true.`);
}

function refusal(message: string): CallaError {
  return new CallaError('BAD_DOCUMENT', message);
}

const ID_RADIX = 36;
const COUNTER_DIGITS = 4;

let idPrefix = '';
let counter = ID_RADIX ** COUNTER_DIGITS;

/**
 * A new id of 23 letters and digits: a time, 50 random bits, and a counter. The ids of one thread rise and share
 * their first 19 characters, so a segment's dictionary holds them in a few bytes each.
 */
export function generateId(): string {
  if (counter === ID_RADIX ** COUNTER_DIGITS) {
    const random = crypto.getRandomValues(new BigUint64Array(1))[0] >> 14n;
    idPrefix = Date.now().toString(ID_RADIX).padStart(9, '0') + random.toString(ID_RADIX).padStart(10, '0');
    counter = 0;
  }
  return idPrefix + (counter++).toString(ID_RADIX).padStart(COUNTER_DIGITS, '0');
}

/** Whether a value that has been through `asJson` is an object of fields, plain or of a class of the caller's. */
export function isDocument(value: unknown): value is Document {
  return isRecord(value) && Object.prototype.toString.call(value) === '[object Object]';
}
