import type { Catalog } from '../../catalog/Catalog.js';
import { updateSchemas } from '../../catalog/schemaChanges.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { readSchemaFile } from '../fileArguments.js';
import { print, printableData, printJson } from '../terminal/output.js';
import { oneLocalIndex } from '../withCatalog.js';

export interface SchemaFlags extends CommonFlags {
  update?: string;
}

export async function runSchema(catalog: Catalog, name: string | undefined, flags: SchemaFlags): Promise<void> {
  if (name === undefined) {
    if (flags.update !== undefined) throw new UsageError('--update needs an index: calla schema NAME --update FILE');
    const { printSdl } = await import('../../graphql/typed/TypedSchemas.js');
    return print(printableData(await printSdl(catalog, catalog.config)).trimEnd());
  }
  const changes = await readSchemaFile(flags.update);
  if (changes === undefined) return catalog.use(oneLocalIndex(catalog, name), (index) => printJson(index.schema));
  const names = catalog.members(name).map((member) => member.name);
  await updateSchemas(catalog, names, changes);
  print(`Changed the schema of ${names.join(', ')}.`);
}
