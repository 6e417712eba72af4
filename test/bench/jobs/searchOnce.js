// A whole program, and not a job of `runJob`, so that it loads nothing but the library.
import { openIndex } from '#dist/gateway/library.js';

const [path, lql] = process.argv.slice(2);
const index = await openIndex(path, { readOnly: true });
const { hits } = await index.search(lql);
console.log(hits.map(({ id }) => id).join('\n'));
await index.close();
