import { isRecord } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { asJson, valuesAt } from './dottedNames.js';

/** What an embedder reads of a document: the values of the fields `from`, in that order, a line each. It may be empty. */
export function embeddedText(document: Document, from: readonly string[]): string {
  return from.flatMap((name) => valuesAt(document, name).flatMap(linesOf)).join('\n');
}

function linesOf(given: unknown): string[] {
  const value = asJson(given);
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).flatMap(linesOf);
  const line = String(value ?? '').trim();
  return line === '' ? [] : [line];
}
