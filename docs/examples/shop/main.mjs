// A shop, whose page is InstantSearch over a gateway. It needs `instantsearch.js`, and serves on loopback until Ctrl-C.
// Usage: node main.mjs, with PORT for another port than 4002.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createGateway, openIndex } from 'calla-search';

const GOODS = [
  ['running shoes', 'Footwear', 'Running', 80, 'A light sole for long miles on the road, and mesh that dries fast.'],
  [
    'hiking boots',
    'Footwear',
    'Hiking',
    130,
    'Stiff enough for scree and a heavy pack, with a cuff that keeps grit out.',
  ],
  [
    'waterproof jacket',
    'Clothing',
    'Jackets',
    160,
    'Taped seams and a deep hood, for a whole day of rain on the hill.',
  ],
  ['wool socks', 'Clothing', 'Socks', 12, 'Thick at the heel and thin on top, and still warm when they are wet.'],
];
const BRANDS = ['Fell', 'Nord', 'Tarn'];
const COLOURS = ['black', 'blue', 'green', 'red'];

const folder = mkdtempSync(join(tmpdir(), 'calla-shop-'));
const shop = await openIndex(join(folder, 'shop'), {
  schema: {
    id: 'sku',
    fields: {
      name: { type: 'text' },
      brand: { type: 'keyword' },
      colour: { type: 'keyword' },
      price: { type: 'number' },
    },
    synonyms: ['trainers => running shoes'],
  },
});
await shop.put(
  GOODS.flatMap(([kind, department, shelf, price, description]) =>
    BRANDS.flatMap((brand, rank) =>
      COLOURS.slice(rank).map((colour) => ({
        sku: `${brand}-${kind}-${colour}`,
        name: `${brand} ${kind}, ${colour}`,
        description,
        category: { lvl0: department, lvl1: `${department} > ${shelf}` },
        brand,
        colour,
        price: price + 10 * rank,
        onSale: colour === 'green',
        // The supplier sends weights in quotes, so they are taken for text.
        grams: String(10 * price),
        variants: [
          { colour, size: rank === 0 ? 'm' : 'l', stock: 0 },
          { colour: 'grey', size: 'm', stock: 5 },
        ],
      })),
    ),
  ),
);

// One variant must be both. Without the brackets, red in L and grey in M would pass too.
const RED_IN_M = 'variants[colour=red and size=m]';
console.log(`${RED_IN_M}: ${await shop.count(RED_IN_M)} products`);

const { put } = await shop.updateByQuery(RED_IN_M, { 'variants.0.stock': 3 });
console.log(`Restocked ${put}; in stock in red: ${await shop.count('variants[colour=red and stock>0]')}`);

// A wrong guess is corrected by naming that one field. Searches and writes could go on meanwhile.
await shop.reindex({ schema: { fields: { grams: { type: 'number' } } } });
console.log(`Reindexed; under 900 grams: ${await shop.count('grams<900')}`);

// Whatever a supplier writes is shown as text.
await shop.put({ sku: 'tag', name: '<img src=x onerror=alert(1)> name tag', brand: '<b>Bold</b> & Co', price: 3 });

const { hits, interpretation } = await shop.search({ q: 'watreproof jack', highlight: { fields: ['name'] } });
console.log(
  `Read ${interpretation.corrected.map(({ from, to }) => `${from} as ${to}`)}: ${hits[0].highlights.name[0]}`,
);
await shop.close();

// The page holds this key, so anyone can read it: it may only search this index.
const keys = [{ name: 'page', key: 'public-key-of-the-shop-page', role: 'search', indexes: ['shop'] }];
const gateway = createGateway({ data: folder, keys, log: { level: 'warn' } });
await gateway.ready;

const FILES = new Map([
  ['/', ['text/html', import.meta.resolve('./page.html')]],
  ['/calla.js', ['text/javascript', import.meta.resolve('calla-search/instantsearch')]],
  [
    '/instantsearch.js',
    ['text/javascript', import.meta.resolve('instantsearch.js/dist/instantsearch.production.min.js')],
  ],
]);
const server = createServer((request, response) => {
  const [type, file] = FILES.get(request.url.split('?')[0]) ?? [];
  if (file === undefined) gateway(request, response);
  else response.setHeader('content-type', `${type}; charset=utf-8`).end(readFileSync(new URL(file)));
});
server.listen(process.env.PORT ?? 4002, '127.0.0.1', () => {
  console.log(`\nOpen http://127.0.0.1:${server.address().port}/`);
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await gateway.close();
    rmSync(folder, { recursive: true });
    process.exit();
  });
}
