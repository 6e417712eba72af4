import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { writeSite } from '../../../gateway/site/writeSite.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { workspace } from '../cli/calla.js';
import { writeFiles } from './writeFiles.js';

const calla = workspace();
const inWork = (...parts) => join(calla.cwd, ...parts);

/** Asks a copy of the function that is alone in a new folder, in a Node that may use no addon, worker or other file. */
async function askAlone(folder, query) {
  const empty = temporaryFolder();
  onTestFinished(() => removeFolder(empty));
  copyFileSync(join(folder, 'search.mjs'), join(empty, 'search.mjs'));
  const script = `const { default: search } = await import('./search.mjs');
    console.log(await (await search(new Request('http://localhost/?${query}'))).text());`;
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const flags = [permission, `--allow-fs-read=${empty}`, '--no-addons', '--input-type=module'];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, '-e', script], { cwd: empty, env: {} });
  expect(readdirSync(empty)).toEqual(['search.mjs']);
  return JSON.parse(stdout);
}

describe('calla bundle', () => {
  beforeAll(async () => {
    const index = await openIndex(inWork('calla-data/books'), { shards: 3, merges: { auto: false } });
    for (const title of ['Dune', 'Emma', 'Dune Messiah', 'Dune Road']) await index.put([{ id: title, title }]);
    await index.delete(['Dune Road']);
    await index.close();
  });

  test('writes one read-only file of one segment, which answers as the index does from its path or its bytes', async () => {
    expect(await calla.ok('bundle', 'books')).toContain('books.calla: 3 documents');
    expect(await checkIndex(inWork('books.calla'))).toMatchObject({ ok: true, segments: 1 });
    const answers = [];
    for (const location of [inWork('calla-data/books'), inWork('books.calla'), readFileSync(inWork('books.calla'))]) {
      const index = await openIndex(location, { readOnly: answers.length === 0 });
      answers.push((await index.search('dune')).hits.map(({ id, score }) => [id, score]));
      await expect(index.put([{ id: 'a' }])).rejects.toMatchObject({ code: 'READ_ONLY' });
      await index.close();
    }
    expect(answers[0].map(([id]) => id)).toEqual(['Dune', 'Dune Messiah']);
    expect(answers).toEqual(Array(3).fill(answers[0]));
  });

  test('replaces a bundle, but no other file', async () => {
    await calla.ok('bundle', 'books', 'books.calla');
    const { status, stderr } = await calla.run('bundle', 'books', calla.write('books.json', '[]'));
    expect([status, stderr]).toEqual([1, expect.stringContaining('is not a bundle')]);
    expect(readFileSync(inWork('books.json'), 'utf8')).toBe('[]');
  });

  test('writes no site from an index that has no pages, nor for an endpoint that is no address', async () => {
    const from = inWork('calla-data/books');
    await expect(writeSite(from, inWork('none'))).rejects.toMatchObject({ code: 'BAD_SCHEMA' });
    for (const endpoint of ['/a" onload="b', 'javascript:a', '//example.org/a', '/a?b', '']) {
      await expect(writeSite(from, inWork('none'), { endpoint })).rejects.toMatchObject({ code: 'BAD_CONFIG' });
    }
    expect(existsSync(inWork('none'))).toBe(false);
  });
});

describe('calla bundle --site', () => {
  let module;
  const respond = (query, init) => module.default(new Request(`http://localhost/api/search?${query}`, init));
  const ask = async (query) => (await respond(query)).json();
  const urls = async (query) => (await ask(query)).pages.map(({ url }) => url);

  beforeAll(async () => {
    writeFiles(inWork('public'), {
      'guide/tea.html':
        '<h1>Tea</h1>Leaves.<h2 id="pot">Pot</h2>Warm the kettle.<h2 id="k">Kettles</h2>Any will do.<h2 id="cup">Cup</h2>Thin.',
      'guide/coffee.html': '<h1>Coffee</h1>Beans, and a kettle &lt;3.',
      'blog/news.html': '<h1>News</h1>Our kettle broke, and we went brewing in a kitchen with a settle.',
    });
    await calla.ok('index', 'site', 'public');
    const { files } = await calla.json('bundle', 'site', '--site');
    expect(files.map(({ path }) => path)).toEqual(
      ['search.calla', 'search.mjs', 'search.html', 'preview.mjs'].map((name) => join('site-search', name)),
    );
    module = await import(pathToFileURL(inWork('site-search/search.mjs')));
  });

  test('the function answers from an empty folder, with only Node', async () => {
    expect(await askAlone(inWork('site-search'), 'q=brewed+')).toEqual({
      total: 1,
      types: [{ type: 'blog', count: 1 }],
      pages: [
        {
          url: '/blog/news.html',
          title: 'News',
          type: 'blog',
          sections: [
            { url: '/blog/news.html', excerpt: expect.stringContaining('<mark>brewing</mark>'), cut: [false, false] },
          ],
        },
      ],
    });
  });

  test('it carries every library that an analyzer may load', async () => {
    const analyzers = {
      all: { charFilters: ['html'], tokenizer: { type: 'regexp', pattern: '[^ ]+' }, filters: ['stem'] },
    };
    const index = await openIndex(inWork('analyzed'), {
      schema: { analyzers, fields: { content: { type: 'text', analyzer: 'all' } } },
    });
    await index.put([{ page: '/a', content: 'caf&eacute; running' }]);
    await index.close();
    await writeSite(inWork('analyzed'), inWork('analyzed-search'));
    expect(await askAlone(inWork('analyzed-search'), 'q=caf%26eacute;+runs+')).toMatchObject({ total: 1 });
  });

  test('an index with an embedder is searched by its words, with no embedder at hand', async () => {
    const embedders = { letters: { module: new URL('../../store/embedders/letters.mjs', import.meta.url).href } };
    const schema = { fields: { meaning: { type: 'vector', from: ['content'], embedder: 'letters' } } };
    const config = calla.write('embedding.json', JSON.stringify({ embedders }));
    const schemaFile = calla.write('meaning.json', JSON.stringify(schema));
    await calla.ok('index', 'embedded', 'public', '--config', config, '--schema', schemaFile);
    await calla.ok('bundle', 'embedded', '--site');
    expect(await askAlone(inWork('embedded-search'), 'q=kettle')).toEqual(await ask('q=kettle'));
  });

  test('an entry of an API comes first for its name, before the pages that speak of it', async () => {
    const entry = (id, signature) => `<dl><dt id="${id}">${signature}</dt><dd>Does it, with care.</dd></dl>`;
    writeFiles(inWork('api'), {
      'index.html': '<h1>Guide</h1><h2 id="a">Pour</h2>Call pour, or Pot.fill.<h2 id="b">Fill a pot</h2>Use Pot.fill.',
      'pot.html': `<h1>Vessels</h1>${entry('tea.Pot.fill', 'fill(water, heat=90)')}${entry('tea.Pot.pour', 'pour(cup)')}`,
      'top.html': `<h1>Functions</h1>${entry('pour', 'pour(source, target, speed=1)')}`,
    });
    await calla.ok('index', 'api', 'api');
    await calla.ok('bundle', 'api', '--site');
    const { GET } = await import(pathToFileURL(inWork('api-search/search.mjs')));
    const first = async (q) => (await (await GET(new Request(`http://localhost/?q=${q}`))).json()).pages[0].sections[0];
    expect((await first('tea.Pot.fill')).url).toBe('/pot.html#tea.Pot.fill');
    expect((await first('Pot.fill')).url).toBe('/pot.html#tea.Pot.fill');
    expect((await first('pour')).url).toBe('/top.html#pour');
  });

  test('sections are grouped by page, and types count pages', async () => {
    const { total, pages, types } = await ask('q=kettle');
    expect(total).toBe(3);
    expect(types).toEqual([
      { type: 'guide', count: 2 },
      { type: 'blog', count: 1 },
    ]);
    const tea = pages.find(({ url }) => url === '/guide/tea.html');
    expect(tea.sections.map(({ url, heading }) => [url, heading]).sort()).toEqual([
      ['/guide/tea.html#k', '<mark>Kettles</mark>'],
      ['/guide/tea.html#pot', 'Pot'],
    ]);
  });

  test('a match in the title alone lists one section', async () => {
    expect((await ask('q=tea')).pages).toMatchObject([{ title: '<mark>Tea</mark>', sections: [expect.anything()] }]);
  });

  test('a type narrows the pages and leaves the counts', async () => {
    expect(await ask('q=kettle&type=blog')).toMatchObject({
      total: 1,
      pages: [{ type: 'blog' }],
      types: [{ count: 2 }, { count: 1 }],
    });
  });

  test('pages follow one another', async () => {
    expect((await ask('q=kettle&limit=2')).next).toBe(2);
    expect((await ask('q=kettle&offset=2')).next).toBeUndefined();
    expect([...(await urls('q=kettle&limit=2')), ...(await urls('q=kettle&offset=2'))]).toEqual(await urls('q=kettle'));
  });

  test('the last word is completed, and typos are forgiven only when nothing matches without', async () => {
    expect(await urls('q=kitc')).toEqual(['/blog/news.html']);
    expect(await urls('q=cofee')).toEqual(['/guide/coffee.html']);
    expect(await urls('q=settle')).toEqual(['/blog/news.html']);
  });

  test('it says what it corrected and left out, whichever type is ticked', async () => {
    const interpretation = { corrected: [{ from: 'ketle', to: 'kettle' }], dropped: ['xyzzy'] };
    expect(await ask('q=xyzzy+ketle+beans')).toMatchObject({ total: 1, interpretation });
    expect(await ask('q=xyzzy+ketle+beans&type=blog')).toMatchObject({ total: 0, interpretation });
  });

  test("words are read in the language of the site's pages, by the function alone", async () => {
    writeFiles(inWork('seiten'), { 'index.html': '<html lang="de-AT"><h1>Küche</h1>Ein Wasserkocher.' });
    await calla.ok('index', 'seiten', 'seiten');
    await calla.ok('bundle', 'seiten', '--site');
    const { total, interpretation } = await askAlone(inWork('seiten-search'), 'q=die+kueche+kocher');
    expect({ total, interpretation }).toEqual({ total: 1 });
  });

  test('highlights are escaped, and no text fails', async () => {
    expect((await ask('q=beans')).pages[0].sections[0].excerpt).toBe('<mark>Beans</mark>, and a kettle &lt;3.');
    for (const text of ['', ' ', '"', '(a', 'date:>x', 'content:/[/', '-tea', '*', '%', '\u0000', 'a '.repeat(100)]) {
      expect((await respond(new URLSearchParams({ q: text }))).status, text).toBe(200);
    }
  });

  test('a bad request gets its cause', async () => {
    expect((await ask('q=a&limit=-1')).error).toMatchObject({
      code: 'BAD_QUERY',
      message: expect.stringContaining('limit'),
    });
    expect((await respond(`q=${'a'.repeat(201)}`)).status).toBe(400);
    expect((await respond('q=a', { method: 'POST' })).status).toBe(405);
  });

  test('it is also exported as GET and as fetch', () => {
    expect([module.GET, module.default.fetch]).toEqual([module.default, module.default]);
  });
});
