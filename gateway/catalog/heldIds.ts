import type { Searchable } from '../../shards/Searchable.js';

const IDS_AT_ONCE = 1000;

/** Those of `ids` under which there is a document. */
export async function heldIds(source: Searchable, ids: readonly (string | undefined)[]): Promise<Set<string>> {
  const asked = [...new Set(ids)].filter((id) => id !== undefined);
  const held = new Set<string>();
  for (let at = 0; at < asked.length; at += IDS_AT_ONCE) {
    const found = await source.getMany(asked.slice(at, at + IDS_AT_ONCE), { fields: [] });
    for (const document of found) if (document !== undefined) held.add(document.id);
  }
  return held;
}
