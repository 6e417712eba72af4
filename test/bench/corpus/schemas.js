import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** `name` is `dictionary`, `keywords` or `events`. `lucene/Indexing.java` gives Lucene the fields of the first two. */
export const schemaFile = (name) => fileURLToPath(new URL(`${name}.schema.json`, import.meta.url));

export const readSchema = (name) => JSON.parse(readFileSync(schemaFile(name), 'utf8'));
