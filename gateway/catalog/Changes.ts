import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { Operation } from '../../store/Write.js';

export interface Update {
  id: string;
  fields: Document;
  /** What this document must match as it is stored. */
  guard?: Query;
}

/** One batch, as GraphQL and plain HTTP give it. A caller's `guard` is the library's `onlyIf`. */
export interface Changes {
  put?: readonly unknown[];
  update?: readonly Update[];
  delete?: readonly string[];
  /** What every document that the batch names must match as it is stored. */
  guard?: Query;
}

/** The puts, then the updates, then the deletes. */
export function operationsOf({ put = [], update = [], delete: ids = [] }: Changes): Operation[] {
  return [
    ...put.map((document) => ({ put: document as Document })),
    ...update.map(({ id, fields, guard }) => ({ update: id, fields, onlyIf: guard })),
    ...ids.map((id) => ({ delete: id })),
  ];
}
