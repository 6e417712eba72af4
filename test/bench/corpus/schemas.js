import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** `name` is `dictionary` or `keywords`. `lucene/Indexing.java` gives Lucene the same fields. */
export const schemaFile = (name) => fileURLToPath(new URL(`${name}.schema.json`, import.meta.url));

export const readSchema = (name) => JSON.parse(readFileSync(schemaFile(name), 'utf8'));
