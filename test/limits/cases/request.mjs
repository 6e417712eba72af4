import { join } from 'node:path';
import { openIndex } from '#dist/gateway/library.js';
import { cases } from './requests.js';

const [corpus, name, folder] = process.argv.slice(2);
const index = await openIndex(join(folder, corpus), { readOnly: true, limits: { searchMs: 600_000 } });
await cases[corpus][name](index);
await index.close();
