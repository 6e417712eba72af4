// A file of vectors is their little-endian 32-bit floats, and nothing else.
import { closeSync, openSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { DIMENSIONS } from './cachedEmbedder.js';

/** What the filters test: from 0 to 999, equally often, and unrelated to the vector. `VectorFile.java` has it too. */
export const rankOf = (row) => (row * 617) % 1000;

/** The file appears only once it is whole. */
export function writeVectors(file, vectors) {
  const descriptor = openSync(`${file}.part`, 'w');
  for (const vector of vectors) writeFileSync(descriptor, vector);
  closeSync(descriptor);
  renameSync(`${file}.part`, file);
}

export function* readVectors(file) {
  const descriptor = openSync(file, 'r');
  try {
    for (;;) {
      const vector = new Float32Array(DIMENSIONS);
      if (readSync(descriptor, vector) === 0) return;
      yield vector;
    }
  } finally {
    closeSync(descriptor);
  }
}
