import type { Document } from '../../grammar/SearchResult.js';
import { DESCEND, isWithin, rewriteDocument } from './rewriteDocument.js';

/** A document cut down to the named fields, in its own shape and order. `maker` takes `maker.city` with it. */
export function pickFields(document: Document, names: readonly string[]): Document {
  return rewriteDocument(document, (name, value) => {
    if (names.some((wanted) => isWithin(name, wanted))) return value;
    return names.some((wanted) => isWithin(wanted, name)) ? DESCEND : undefined;
  });
}
