import { closeSync, createReadStream, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

/** The file appears only once it is whole, so that an interrupted run leaves nothing to be reused. */
export function writeJsonLines(file, rows) {
  const descriptor = openSync(`${file}.part`, 'w');
  let chunk = '';
  for (const row of rows) {
    chunk += `${JSON.stringify(row)}\n`;
    if (chunk.length < 1 << 20) continue;
    writeFileSync(descriptor, chunk);
    chunk = '';
  }
  writeFileSync(descriptor, chunk);
  closeSync(descriptor);
  renameSync(`${file}.part`, file);
}

export const readJsonLines = (file) =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Streams every `step`th row of a file, in arrays of `size`. */
export async function* batchesOf(file, size, step = 1) {
  let batch = [];
  let number = 0;
  for await (const line of createInterface({ input: createReadStream(file) })) {
    if (number++ % step === 0) batch.push(JSON.parse(line));
    if (batch.length < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
