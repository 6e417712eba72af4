import { ByteWriter } from '../../engine/segment/file/ByteWriter.js';

/** A sink that keeps what it is given. */
export function memorySink() {
  const writer = new ByteWriter();
  return { write: (bytes) => writer.append(bytes), contents: () => writer.trimmed() };
}
