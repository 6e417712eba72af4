import { Mapping } from '../../../engine/schema/Mapping.js';
import { mapDocument } from '../../../engine/schema/mapDocument.js';

/** One document under a fresh mapping: its id, its values by field, what is stored, and the types it left. */
export function mapped(schema, given, options) {
  const { document, mapping } = mapDocument(Mapping.of(schema, options), given);
  return {
    id: document.id,
    source: document.source,
    values: Object.fromEntries(document.fields.map(({ field, values }) => [field.name, values])),
    stored: mapping.revive(document.source),
    types: Object.fromEntries(mapping.fields.map(({ name, type }) => [name, type])),
  };
}

/** The code and message of the error that `action` throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    return `${error.code} ${error.message}`;
  }
  return 'no error';
}
