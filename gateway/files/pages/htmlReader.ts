import { basename } from 'node:path';
import { overLimit } from '../../../grammar/limits.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { FormatReader, ReadContext, Row } from '../readers/FormatReader.js';
import { dateOf, pageDocuments } from './pageDocuments.js';
import { pageSchema } from './pageSchema.js';

const EXTENSIONS = ['html', 'htm', 'xhtml'];
const ERROR_PAGE = /(^|\/)404(\/index)?\.x?html?$/;

/** How many pages of a load are in each language. Its files share one context. */
const languagesOfLoad = new WeakMap<ReadContext, Map<string, number>>();

/** A page of a built site: a document for each heading's section. */
export const htmlReader: FormatReader = {
  format: 'html',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    // Under the name of a data file, a page is more likely what a failed download left.
    return EXTENSIONS.includes(extension) || (extension === '' && /^\s*<(!doctype html|html[\s>])/i.test(text));
  },

  async open(file, sample, context) {
    const languages = languagesOfLoad.get(context) ?? new Map<string, number>();
    const language = /<html\s[^>]{0,1000}?\blang=["']?([a-z]+)/i.exec(sample.text)?.[1];
    if (language !== undefined) languages.set(language, (languages.get(language) ?? 0) + 1);
    languagesOfLoad.set(context, languages);
    return {
      file,
      get schema() {
        return pageSchema([...languages].sort((a, b) => b[1] - a[1]).at(0)?.[0]);
      },
      rows: (last) => readPage(file, context, last),
    };
  },
};

async function* readPage(file: TextFile, { baseUrl = '/', limits }: ReadContext, last: boolean): AsyncGenerator<Row[]> {
  let html = '';
  for await (const chunk of file.chunks(last)) {
    html += chunk.toString();
    if (html.length > limits.documentBytes) throw overLimit(limits, 'documentBytes', `The page ${file.name}`);
  }
  const { parsePage } = await import('./parsePage.js');
  const { title, date, meta, sections } = parsePage(html);
  const path = (file.source.relativePath ?? basename(file.name)).replace(/\.gz$/, '');
  const isRedirect = /^0\s*[;,]/.test(meta.get('refresh') ?? '');
  if (isRedirect || ERROR_PAGE.test(path) || /\b(noindex|none)\b/i.test(meta.get('robots') ?? '')) return;

  const parts = path.replace(/(^|\/)index\.x?html?$/, '$1').split('/');
  const documents = pageDocuments({
    address: baseUrl.replace(/\/?$/, '/') + parts.map((part) => encodeURIComponent(part.toWellFormed())).join('/'),
    title,
    type: meta.get('calla:type') ?? meta.get('article:section') ?? (parts.at(1) ? parts[0] : 'page'),
    date: dateOf(meta.get('article:published_time')) ?? dateOf(meta.get('date')) ?? dateOf(date),
    sections,
  });
  yield documents.map((document) => ({ line: 1, document }));
}
