import { openIndex } from '#dist/gateway/library.js';
import { requestOf } from '../requestOf.js';

export const open = (path) => openIndex(path, { readOnly: true });

export const search = async (index, task) => (await index.search(requestOf(task))).total;
