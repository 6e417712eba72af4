import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Catalog } from './Catalog.js';

/** With the fields that were mapped dynamically. Only a local index and a home in OpenSearch have one. */
export async function schemaOf(catalog: Catalog, name: string): Promise<Schema | undefined> {
  const kind = catalog.find(name)?.kind;
  if (kind === 'opensearch') return catalog.openSearch(name).homeSchema();
  return kind === 'index' ? catalog.use(name, (index) => index.schema) : undefined;
}

/** Merges `changes` into the schema of each index in turn. What a local or a remote one would refuse changes none. */
export async function updateSchemas(catalog: Catalog, names: readonly string[], changes: Schema): Promise<void> {
  const inOpenSearch = names.filter((name) => catalog.entry(name).kind === 'opensearch');
  const others = names.filter((name) => !inOpenSearch.includes(name));
  for (const name of others) {
    await catalog.use(catalog.writeTarget(name), (index) => void index.snapshot.mapping.update(changes));
  }
  const done: string[] = [];
  try {
    for (const name of [...inOpenSearch, ...others]) {
      if (inOpenSearch.includes(name)) await catalog.openSearch(name).updateSchema(changes);
      else await catalog.use(name, (index) => index.updateSchema(changes));
      done.push(name);
    }
  } catch (error) {
    if (!(error instanceof CallaError) || done.length === 0) throw error;
    throw new CallaError(error.code, `${error.message} Already changed: ${done.join(', ')}.`, { cause: error });
  }
}
