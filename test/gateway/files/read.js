import { FileSet } from '../../../gateway/files/FileSet.js';

/** `content` as a stream, in pieces whose lengths `pieceLength` gives. */
export function streamOf(name, content, pieceLength = () => 1 << 16) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0, length = 0; at < bytes.length; at += length) {
      length = pieceLength();
      yield bytes.subarray(at, at + length);
    }
  }
  return { name, stream: pieces() };
}

/** All that the readers make of some inputs. */
export async function readAll(inputs, options) {
  const files = await FileSet.open(inputs, options);
  try {
    const documents = [];
    const lines = [];
    for await (const batch of files.batches()) {
      documents.push(...batch.documents.map((document) => ({ ...document })));
      lines.push(...batch.lines);
    }
    const fields = files.schema.fields;
    const types = Object.fromEntries(Object.entries(fields).map(([name, { type }]) => [name, type]));
    return { documents, lines, fields, types, warnings: files.warnings };
  } finally {
    await files.close();
  }
}

export const read = (name, content, options) => readAll([streamOf(name, content)], options);
