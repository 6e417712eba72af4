import { resolve, sep } from 'node:path';
import { CallaError } from '../../../grammar/CallaError.js';
import type { ByteSource } from '../bytes/ByteSource.js';
import { extensionOf, type Sample, type TextFile } from '../bytes/TextFile.js';
import { htmlReader } from '../pages/htmlReader.js';
import { hugoReader } from '../pages/hugoReader.js';
import { csvReader } from './csvReader.js';
import type { FormatReader, ReadOptions } from './FormatReader.js';
import { jsonLinesReader } from './jsonLinesReader.js';
import { jsonReader } from './jsonReader.js';
import { logReader } from './logReader.js';

/** The most particular first: almost any text passes for CSV. */
export const READERS: readonly FormatReader[] = [
  htmlReader,
  hugoReader,
  jsonLinesReader,
  logReader,
  jsonReader,
  csvReader,
];

/** Goes by what the file holds; its name is only a hint. */
export function chooseReader(file: TextFile, sample: Sample, { format, key, keyed }: ReadOptions): FormatReader {
  const reader = READERS.find((known) =>
    format ? known.format === format || known.extensions.includes(format) : known.recognizes(sample, file.extension),
  );
  if (keyed && (reader === jsonLinesReader || reader === hugoReader)) return jsonReader;
  // Answers of a web service, one to a line. Other files of the same load may have their documents at the top.
  if (key && reader === jsonLinesReader && hasArrayUnder(key, sample)) return jsonReader;
  if (reader) return reader;
  const formats = READERS.map((known) => known.format).join(', ');
  throw new CallaError(
    'BAD_FILE',
    format
      ? `"${format}" is not a format that can be read. Choose from ${formats}.`
      : `${file.name} does not look like any of ${formats}. Convert it, or name its format with --format.`,
  );
}

/** The sample may end inside its first line, so it is not parsed. */
function hasArrayUnder(key: string, { text }: Sample): boolean {
  return text.replace(/"\s*:\s*\[/g, '":[').includes(`"${key.split('.').at(-1)}":[`);
}

/**
 * A built site has manifests and feeds among its pages, and a folder of data may have a stray page. So of the files
 * found in folders, this keeps one kind: the one that `format` names, else pages if they look like a site.
 */
export function pagesOrData(
  sources: ByteSource[],
  format: string | undefined,
  warn: (message: string) => void,
): ByteSource[] {
  const found = sources.filter(({ relativePath }) => relativePath !== undefined);
  const pages = found.filter(isPage);
  if (pages.length === 0 || pages.length === found.length) return placed(sources);
  const looksLikeSite =
    pages.length * 2 > found.length || pages.some(({ relativePath }) => relativePath === 'index.html');
  const takesPages = format === undefined ? looksLikeSite : format === htmlReader.format;

  const left = new Set(found.filter((source) => isPage(source) !== takesPages));
  if (format === undefined) {
    const names = [...left].slice(0, 3).map(({ relativePath }) => relativePath);
    const list = names.join(', ') + (left.size > names.length ? ` and ${left.size - names.length} more` : '');
    warn(
      takesPages
        ? `Only the pages of the site were read, not ${list}. To load such files, name them.`
        : `Only the data files were read, not ${list}. To load the pages instead, add --format html.`,
    );
  }
  return placed(sources.filter((source) => !left.has(source)));
}

function isPage({ name }: ByteSource): boolean {
  return htmlReader.extensions.includes(extensionOf(name));
}

/** Pages that were named one by one get their paths from the deepest folder that holds them all. */
function placed(sources: ByteSource[]): ByteSource[] {
  const isNamed = (source: ByteSource): boolean =>
    isPage(source) && source.relativePath === undefined && source.size !== undefined;
  const paths = new Map(sources.filter(isNamed).map((source) => [source, resolve(source.name).split(sep)]));
  const all = [...paths.values()];
  let depth = 0;
  while (all.length > 0 && all.every((parts) => depth < parts.length - 1 && parts[depth] === all[0][depth])) depth++;
  return sources.map((source) => {
    const parts = paths.get(source);
    return parts ? { ...source, relativePath: parts.slice(depth).join('/') } : source;
  });
}
