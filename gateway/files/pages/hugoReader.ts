import type { Document } from '../../../grammar/SearchResult.js';
import { toJson } from '../../../grammar/toJson.js';
import type { FormatReader, GoodRow, Row } from '../readers/FormatReader.js';
import { jsonReader } from '../readers/jsonReader.js';
import { tidy } from './PageContent.js';
import { dateOf, pageDocuments } from './pageDocuments.js';
import { pageSchema } from './pageSchema.js';

/** Layouts differ in the case of these, and some say `contents`. */
const OWN_KEY = /^(title|date|type|permalink|contents?)$/i;
const MARKUP = /^\s*<(p|h[1-6]|div|ul|ol|blockquote|pre|table|figure|section|article|!--)[\s>]/i;

interface Decoders {
  decodeHTMLStrict(text: string): string;
  parsePage: typeof import('./parsePage.js').parsePage;
}

/** The JSON that a Hugo layout writes: one page, or an array of them. */
export const hugoReader: FormatReader = {
  format: 'hugo',
  extensions: [],

  recognizes({ text }, extension) {
    const has = (key: string): boolean => new RegExp(`[{,]\\s*"${key}"\\s*:`, 'i').test(text);
    const isJson = ['json', ''].includes(extension) && /^\s*[[{]/.test(text);
    // Rows with ids of their own are an export of something else, and must stay as they are.
    return isJson && ['permalink', 'title', 'contents?'].every(has) && !has('id');
  },

  async open(file, sample, context) {
    const [{ decodeHTMLStrict }, { parsePage }] = await Promise.all([
      import('entities/decode'),
      import('./parsePage.js'),
    ]);
    const json = await jsonReader.open(file, sample, context);
    async function* rows(last: boolean): AsyncGenerator<Row[]> {
      for await (const batch of json.rows(last)) {
        yield batch.flatMap((row) => (row.document ? pageRows(row, { decodeHTMLStrict, parsePage }) : row));
      }
    }
    return { file, schema: pageSchema(), rows };
  },
};

function pageRows({ line, document }: GoodRow, { decodeHTMLStrict, parsePage }: Decoders): Row[] {
  const entries = Object.entries(document);
  const own: Document = Object.fromEntries(entries.map(([key, value]) => [key.toLowerCase(), value ?? undefined]));
  const { permalink, title, type, date, content = own.contents } = own;
  if (typeof permalink !== 'string' || permalink === '') {
    const problem = 'this page has no "permalink". Add it to the layout, or load the file as it is with --format json.';
    return [{ line, problem, text: toJson(document) }];
  }
  const plain = (value: unknown): string => tidy(decodeHTMLStrict(String(value ?? '')));
  const decoded = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(decoded) : typeof value === 'string' ? plain(value) : value;
  const isMarkup = typeof content === 'string' && MARKUP.test(content);
  const documents = pageDocuments({
    address: permalink,
    title: plain(title),
    type: plain(type),
    // A date of another form is left for the loader to make out.
    date: isZeroDate(date) ? undefined : (dateOf(date) ?? date),
    // The page has its title already, so every heading of the content must start a section.
    sections: isMarkup ? parsePage(`<h1>Title</h1>${content}`).sections : [{ content: plain(content) }],
  });
  const others = entries.filter(([key, value]) => !OWN_KEY.test(key) && !isZeroDate(value));
  const rest = Object.fromEntries(others.map(([key, value]) => [key, decoded(value)]));
  return documents.map((page) => ({ line, document: { ...rest, ...page } }));
}

/** What Hugo prints for a page without a date, in the usual formats. */
function isZeroDate(value: unknown): boolean {
  return typeof value === 'string' && /^(0001-01-01|(Jan\w* 0?1,?|0?1 Jan\w*) 0001)/.test(value);
}
