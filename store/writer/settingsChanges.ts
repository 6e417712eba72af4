import { checkSchema } from '../../engine/schema/checkSchema.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { mergeSchemas } from '../../engine/schema/schemaChanges.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { IndexOptions } from '../IndexOptions.js';
import type { IndexContent, IndexSnapshot } from '../IndexSnapshot.js';

type Settings = Pick<IndexOptions, 'schema' | 'shards' | 'keepCommits'>;

/** What makes an index empty, with the settings asked for. The count of shards stays unless it is given. */
export function freshContent(snapshot: IndexSnapshot, settings: Settings): Partial<IndexContent> {
  const { schema = {}, shards = snapshot.shards.length, keepCommits = snapshot.keepCommits } = settings;
  return { mapping: Mapping.of(schema, snapshot), shards: Array.from({ length: shards }, () => []), keepCommits };
}

/** What an existing index must change to have the settings asked for; undefined if nothing. Throws if it cannot. */
export function settingsChanges(snapshot: IndexSnapshot, settings: Settings): Partial<IndexContent> | undefined {
  const { schema, shards = snapshot.shards.length, keepCommits = snapshot.keepCommits } = settings;
  if (shards !== snapshot.shards.length) {
    throw new CallaError(
      'BAD_CONFIG',
      `The index "${snapshot.name}" has ${snapshot.shards.length} shards, not ${shards}. ` +
        `Leave the number out, or change it: calla reindex ${snapshot.name} --shards ${shards}.`,
    );
  }
  const mapping = schema === undefined ? snapshot.mapping : snapshot.mapping.update(schema);
  const sameSchema =
    mapping === snapshot.mapping || JSON.stringify(mapping.schema) === JSON.stringify(snapshot.mapping.schema);
  return sameSchema && keepCommits === snapshot.keepCommits ? undefined : { mapping, keepCommits };
}

/** As `settingsChanges`, except that an index with no segment has nothing to reindex, and so takes any schema. */
export function changesForLoad(snapshot: IndexSnapshot, settings: Settings): Partial<IndexContent> | undefined {
  const { schema, ...others } = settings;
  if (schema === undefined || snapshot.views.length > 0) return settingsChanges(snapshot, settings);
  const mapping = Mapping.of(mergeSchemas(snapshot.mapping.schema, checkSchema(schema)), snapshot.mapping);
  return { ...settingsChanges(snapshot, others), mapping };
}
