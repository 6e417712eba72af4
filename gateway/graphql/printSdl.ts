import { printSchema } from 'graphql';
import { Grant } from '../access/Grant.js';
import { Session } from '../access/Session.js';
import type { Catalog } from '../catalog/Catalog.js';
import type { Config } from '../config/Config.js';
import { TypedSchemas } from './typed/TypedSchemas.js';

/** The schema as a key for every index would see it, typed roots included. */
export async function printSdl(catalog: Catalog, { typedRoots }: Pick<Config, 'typedRoots'>): Promise<string> {
  const session = new Session(catalog, Grant.EVERYTHING);
  return printSchema(await new TypedSchemas(catalog, typedRoots).schemaFor(session, [], true));
}
