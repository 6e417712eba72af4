import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { readRange } from '../../store/directory/readableFiles.js';
import { writtenSince } from '../../store/writtenSince.js';
import { testFolder } from '../support/folders.js';

/** A path in a folder that is removed after the test. Nothing is there yet. */
export function temporaryPath(name = 'books') {
  const folder = testFolder();
  return join(folder, name);
}

/** Opens an index that is closed after the test. */
export async function open(location, options) {
  const index = await openIndex(location, options);
  onTestFinished(() => index.close());
  return index;
}

/** Every live document, in the order of writing. */
export const documentsOf = (index) => Array.from(writtenSince(index.snapshot, 0), ({ fields }) => fields);

export const idsOf = (index) => Array.from(writtenSince(index.snapshot, 0), ({ id }) => id);

/** The documents that a new reader of the index finds. */
export async function documentsAt(location, options) {
  const index = await openIndex(location, { ...options, readOnly: true });
  try {
    return documentsOf(index);
  } finally {
    await index.close();
  }
}

export const books = (count, first = 0) =>
  Array.from({ length: count }, (_, i) => ({
    id: `b${first + i}`,
    title: `volume ${first + i} of tales`,
    year: first + i,
  }));

export const failure = (code, message = '') => ({
  name: 'CallaError',
  code,
  message: typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message),
});

export function bytesOf(directory, name) {
  const file = directory.open(name);
  try {
    return readRange(file);
  } finally {
    file.close();
  }
}

export const filesIn = (directory) => new Map(directory.list().map((name) => [name, bytesOf(directory, name)]));

export function directoryOf(files) {
  const directory = new MemoryDirectory();
  for (const [name, bytes] of files) {
    const file = directory.create(name);
    file.write(bytes);
    file.close();
  }
  return directory;
}

/** A place where the code under test stops until the test lets it go. */
export function gate() {
  const settle = {};
  const reached = new Promise((resolve) => Object.assign(settle, { arrive: resolve }));
  const opened = new Promise((resolve) => Object.assign(settle, { open: resolve }));
  return {
    reached,
    open: settle.open,
    pass() {
      settle.arrive();
      return opened;
    },
  };
}
