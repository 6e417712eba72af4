import type { Mapping } from '../../../engine/schema/Mapping.js';
import { mapDocument } from '../../../engine/schema/mapDocument.js';
import type { Embedders } from '../../../store/embedders/Embedders.js';
import { WantedVectors } from '../../../store/writer/WantedVectors.js';
import type { Change, Current } from './Stage.js';

/** Gives the documents the vectors of their `from` fields. One whose text is as in `current` keeps the vector it had. */
export async function embedChanges(
  changes: readonly Change[],
  current: ReadonlyMap<string, Current>,
  mapping: Mapping,
  embedders: Embedders,
): Promise<void> {
  const vectors = new WantedVectors(mapping, { embedders });
  for (const change of changes) {
    if (change.document === undefined) continue;
    const source = current.get(change.id)?.source;
    const old = source === undefined ? undefined : mapDocument(mapping, mapping.revive(source)).document;
    change.document = vectors.take(change.document, old);
  }
  await vectors.embed();
}
