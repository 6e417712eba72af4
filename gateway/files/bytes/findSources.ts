import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { CallaError } from '../../../grammar/CallaError.js';
import { fileError } from '../fileError.js';
import { type ByteSource, SpooledStream } from './ByteSource.js';
import { extensionOf } from './TextFile.js';

/** The path of a file or folder, or a stream under a name whose extension may hint at its format. */
export type FileInput = string | { name: string; stream: AsyncIterable<Uint8Array> };

const CHUNK_BYTES = 1 << 20;
const naturalOrder = (a: string, b: string): number => {
  const padded = (name: string) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
  return padded(a) < padded(b) ? -1 : 1;
};

/** Lists what `inputs` name, in order. Of a folder it takes the files with these extensions, at any depth. */
export async function findSources(inputs: readonly FileInput[], extensions: readonly string[]): Promise<ByteSource[]> {
  const sources: ByteSource[] = [];
  for (const input of inputs) {
    if (typeof input !== 'string') {
      sources.push(new SpooledStream(input.name, input.stream));
      continue;
    }
    const before = sources.length;
    try {
      const stats = await stat(input);
      if (stats.isFile()) sources.push(fileSource(input, stats.size));
      else if (!stats.isDirectory()) sources.push(new SpooledStream(input, readFile(input)));
      else for await (const source of walk(input, '', extensions, new Set())) sources.push(source);
    } catch (error) {
      throw fileError((error as NodeJS.ErrnoException).path ?? input, error);
    }
    if (sources.length === before) {
      const kinds = extensions.map((extension) => `.${extension}`).join(', ');
      throw new CallaError(
        'BAD_FILE',
        `The folder ${input} has no file ending in ${kinds}. Name the files themselves.`,
      );
    }
  }
  return sources;
}

async function* walk(
  folder: string,
  prefix: string,
  extensions: readonly string[],
  seen: Set<string>,
): AsyncGenerator<ByteSource> {
  const real = await realpath(folder);
  if (seen.has(real)) return;
  seen.add(real);
  for (const entry of (await readdir(folder, { withFileTypes: true })).sort((a, b) => naturalOrder(a.name, b.name))) {
    // Hidden files, the lock files of Office, and what archivers and package managers leave.
    if (/^(\.|~\$|__MACOSX$|node_modules$)/.test(entry.name)) continue;
    const path = join(folder, entry.name);
    const wanted = extensions.includes(extensionOf(entry.name));
    if (!wanted && entry.isFile()) continue;
    const stats = wanted ? await stat(path) : await stat(path).catch(() => undefined);
    if (stats?.isDirectory()) yield* walk(path, `${prefix}${entry.name}/`, extensions, seen);
    else if (wanted && stats?.isFile()) yield { ...fileSource(path, stats.size), relativePath: prefix + entry.name };
  }
}

function fileSource(path: string, size: number): ByteSource {
  return { name: path, size, read: () => readFile(path, Math.min(CHUNK_BYTES, size + 1024)) };
}

async function* readFile(path: string, highWaterMark?: number): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark });
  } catch (error) {
    throw fileError(path, error);
  }
}
