import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openIndex } from '../../gateway/library.js';
import { MAIN, sample } from '../gateway/cli/calla.js';
import { ROOT } from './pages.js';

const HERBERT = ['Dune', 'Dune Messiah', 'Children of Dune', 'Whipping Star', 'The Green Brain', 'The Godmakers'];
const BOOKS = [
  ...HERBERT.map((title, n) => ({ title, author: 'Frank Herbert', year: 1965 + n, genre: 'Science fiction' })),
  ...Array.from({ length: 250 }, (_, n) => ({ title: `Almanac ${n}`, author: 'Anon', year: 1700 + n, genre: 'Facts' })),
].map((book, n) => ({ id: `b${n}`, ...book }));

const logsAt = (at) =>
  ['info', 'warn', 'error'].map((level) => ({
    at,
    level,
    status: 200,
    client: '10.0.0.7',
    service: 'api',
    user: 'ann',
    took: 812,
    message: 'slow',
  }));

const PRODUCTS = [
  { id: 'p1', name: 'Socks', colour: 'red', price: 12, stock: 1, published: true },
  ...['a', 'b'].map((id) => ({ id, name: `Phone ${id}`, brand: 'Samsung', colour: 'blue', price: 15, stock: 1 })),
];
const PRODUCTS_CSV = 'id,name,colour,price,published\np1,Socks,red,12,true\np2,Boots,blue,130,false\n';
const jsonLines = (documents) => documents.map((document) => `${JSON.stringify(document)}\n`).join('');

const FILES = {
  'package.json': '{ "type": "module" }',
  'shop.csv': PRODUCTS_CSV,
  'products.csv': PRODUCTS_CSV,
  'towns.csv': 'name,people\nBonn,335789\n',
  'books.jsonl': jsonLines(BOOKS),
  'app.log': jsonLines(logsAt(new Date())),
  'public/indexes.html': `<meta name="calla:type" content="guide"><h1>Indexes</h1>
    <h2 id="merges">Merges</h2><p>Writes wait while a shard has too many segments.`,
  'public/cli.html': '<meta name="calla:type" content="reference"><h1>Commands</h1><p>One merges segments.',
};

const INDEXES = {
  books: BOOKS,
  'shop-v1': PRODUCTS,
  'products-1': PRODUCTS,
  'logs-2024-12': logsAt('2024-12-31'),
  'logs-2025': logsAt(new Date()),
  places: [{ name: 'Café de Flore', place: { lat: 48.854, lon: 2.333 }, tag: 'U123', value: 10 }],
};

/** Fills a folder with what the manual takes its reader to have: the package, some files, and some indexes. */
export async function writeSamples(folder, env) {
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  cpSync(sample('movies.json'), join(folder, 'movies.json'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/calla-search'));

  for (const [name, documents] of Object.entries(INDEXES)) {
    const index = await openIndex(join(folder, 'calla-data', name));
    await index.put(documents);
    await index.close();
  }
  const calla = (...args) => execFileSync(process.execPath, [MAIN, ...args], { cwd: folder, env, stdio: 'pipe' });
  calla('index', 'movies', 'movies.json', '--shards', '4');
  calla('bundle', 'movies', 'movies.calla');
  calla('alias', 'logs', 'logs-*');
}
