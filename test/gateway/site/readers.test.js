import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FileSet } from '../../../gateway/files/FileSet.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { writeFiles } from './writeFiles.js';

/** Reads the folder of these files, or those of them that `named` lists. */
async function read(files, { named = ['.'], ...options } = {}) {
  const folder = writeFiles(temporaryFolder(), files);
  onTestFinished(() => removeFolder(folder));
  const set = await FileSet.open(
    named.map((name) => join(folder, name)),
    options,
  );
  const documents = [];
  for await (const batch of set.batches()) documents.push(...batch.documents);
  await set.close();
  return { documents, ids: documents.map(({ id }) => id), schema: set.schema, warnings: set.warnings };
}

describe('HTML', () => {
  test('each section is a document that links to its anchor', async () => {
    const html = '<h1>Tea</h1><time datetime="2024-03-01"></time>Leaves.<h2 id="thé vert">Green</h2>Steamed.';
    const common = { page: '/guide/tea/', title: 'Tea', type: 'guide', date: '2024-03-01' };
    const link = '/guide/tea/#th%C3%A9%20vert';
    expect((await read({ 'guide/tea/index.html': html })).documents).toEqual([
      { ...common, id: '/guide/tea/', permalink: '/guide/tea/', content: 'Leaves.' },
      { ...common, id: link, permalink: link, heading: 'Green', content: 'Steamed.' },
    ]);
  });

  test('addresses follow the folders, under a base URL, and the top folder is the type', async () => {
    const files = {
      'about/index.html': 'a',
      'blog/a #1.html': 'b',
      'index.html': '<meta name="calla:type" content="home">',
    };
    const { documents } = await read(files, { baseUrl: 'https://example.org/shop' });
    expect(documents.map(({ page, type }) => [page, type])).toEqual([
      ['https://example.org/shop/about/', 'page'],
      ['https://example.org/shop/blog/a%20%231.html', 'blog'],
      ['https://example.org/shop/', 'home'],
    ]);
  });

  test('pages that are named one by one keep their folders apart', async () => {
    const files = { 'public/a/index.html': 'a', 'public/b/index.html': 'b' };
    expect((await read(files, { named: Object.keys(files) })).ids).toEqual(['/a/', '/b/']);
  });

  test('redirects, error pages and pages that ask for it are left out', async () => {
    const { ids } = await read({
      '404.html': 'Not found',
      'old.html': '<meta http-equiv="refresh" content="0; url=/new.html">',
      'private.html': '<meta name="ROBOTS" content="NOINDEX, follow">Text',
      'scores.html': '<meta http-equiv="refresh" content="60">Text',
    });
    expect(ids).toEqual(['/scores.html']);
  });

  test('a page is read however it was saved, and a date that is none is no value', async () => {
    const html = '<time datetime="PT5M"></time>Café\r\ncrème';
    const { documents } = await read({
      'a.html': Buffer.from(html, 'latin1'),
      'b.htm': Buffer.from(`\ufeff${html}`, 'utf16le'),
    });
    expect(documents.map(({ content, date }) => [content, date])).toEqual(Array(2).fill(['Café crème', undefined]));
  });

  test('words are stemmed in the language of most pages', async () => {
    const { schema } = await read({
      'a.html': '<html lang="fr">a',
      'b.html': '<html lang=de-AT>b',
      'c.html': "<html class='x' lang='de'>c",
    });
    expect(schema.fields.stems.analyzer).toBe('german');
  });

  test('a site gives only its pages, a folder of data only its data, and both say so', async () => {
    const data = { 'a.json': '[{"id":"a"}]', 'b.json': '[{"id":"b"}]' };
    const site = await read({ ...data, 'index.html': 'Home' });
    expect(site).toMatchObject({ ids: ['/'], warnings: [expect.stringContaining('not a.json, b.json')] });
    const mixed = { ...data, 'notes.html': 'Notes' };
    expect(await read(mixed)).toMatchObject({ ids: ['a', 'b'], warnings: [expect.stringContaining('--format html')] });
    expect(await read(mixed, { format: 'html' })).toMatchObject({ ids: ['/notes.html'], warnings: [] });
  });

  test('a page past the size of a document is refused by name', async () => {
    await expect(read({ 'big.html': 'a'.repeat(2000) }, { limits: { documentBytes: 1000 } })).rejects.toMatchObject({
      code: 'LIMIT',
      message: expect.stringContaining('big.html'),
    });
  });
});

describe('Hugo', () => {
  // As Hugo 0.111 writes them.
  const ABOUT = String.raw`{"content":"About \u0026lt;p\u0026gt; us.\n","date":"0001-01-01T00:00:00Z","permalink":"/about/","title":"About","type":"page"}`;
  const POST = String.raw`{"content":"It\u0026rsquo;s \u0026ldquo;fun\u0026rdquo;\n","date":"2024-03-01T00:00:00Z","permalink":"/tom/","title":"Tom \u0026 Jerry","type":"posts"}`;
  const page = (fields) => JSON.stringify([{ title: 'T', permalink: '/t/', content: 'Text', ...fields }]);

  test.each([
    ['an array', { 'index.json': `[${ABOUT},${POST}]` }],
    ['an array under a key', { 'index.json': `{"pages": [${ABOUT},${POST}]}` }],
    ['a file for each page', { 'about/index.json': ABOUT, 'tom/index.json': POST }],
  ])('in %s, entities are decoded and the zero date is no value', async (_, files) => {
    const at = (link) => ({ id: link, permalink: link, page: link });
    expect((await read(files)).documents).toEqual([
      { ...at('/about/'), title: 'About', type: 'page', content: 'About <p> us.' },
      { ...at('/tom/'), title: 'Tom & Jerry', type: 'posts', date: '2024-03-01T00:00:00Z', content: 'It’s “fun”' },
    ]);
  });

  test.each([
    ['0001-01-01', undefined],
    ['0001-01-01 00:00:00 +0000 UTC', undefined],
    ['January 1, 0001', undefined],
    ['2024-03-01 10:00:00 +0100 CET', '2024-03-01T10:00:00+01:00'],
    ['March 2, 2024', '2024-03-02'],
  ])('the date %s is %s', async (date, expected) => {
    expect((await read({ 'index.json': page({ date }) })).documents[0].date).toBe(expected);
  });

  test('content that is HTML is cut at its headings, and other keys are kept', async () => {
    const fields = { content: '<h1 id="a">A</h1><p>One &amp; two</p>', tags: ['R&amp;D'], image: '/a.png?w=1&copy=2' };
    const { documents } = await read({ 'index.json': page(fields) });
    expect(documents).toMatchObject([
      { permalink: '/t/#a', heading: 'A', content: 'One & two', tags: ['R&D'], image: fields.image },
    ]);
  });

  test('rows with ids of their own, or with --format json, stay as they are', async () => {
    const content = 'a &amp; b';
    expect((await read({ 'posts.json': page({ id: 7, content }) })).documents).toMatchObject([{ id: 7, content }]);
    expect((await read({ 'posts.json': page({ content }) }, { format: 'json' })).documents).toMatchObject([
      { content },
    ]);
  });

  test('a page without a permalink is named by its line', async () => {
    await expect(read({ 'index.json': `[${ABOUT},\n{"title": "Lost"}]` })).rejects.toThrow(
      /index\.json line 2: .*"permalink"/,
    );
  });
});
