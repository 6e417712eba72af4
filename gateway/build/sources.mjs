import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Every file under a folder of the project, as a path from its root. */
export const filesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true }).map((path) => `${folder}/${path.replaceAll('\\', '/')}`);

/** The modules that run in Node. */
export const SOURCES = ['grammar', 'engine', 'store', 'shards', 'gateway']
  .flatMap(filesIn)
  .filter((path) => path.endsWith('.ts') && !/\/(assembly|client)\//.test(path));

export const WORKERS = SOURCES.filter((path) => /[a-z]Worker\.ts$/.test(path));
