import { deepEqual } from 'node:assert/strict';
import { checkIndex, openIndex } from '#dist/gateway/library.js';

const [module, name, folder] = process.argv.slice(2);
const { options, run } = (await import(module)).cases[name];

const index = await openIndex(folder, options);
await run(index);
const { documentCount } = index;
await index.close();

deepEqual((await checkIndex(folder)).problems, []);
const reopened = await openIndex(folder, { readOnly: true });
deepEqual(reopened.documentCount, documentCount);
await reopened.close();
