// A shop's search page, with facets, typos and search as you type. It serves on loopback until Ctrl-C.
// Usage: node main.mjs, with PORT for another port than 4002.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CallaError, openIndex } from 'calla-search';

const GOODS = { 'running shoes': 80, 'hiking boots': 130, 'waterproof jacket': 160, 'wool socks': 12 };
const BRANDS = ['Fell', 'Nord', 'Tarn'];
const COLOURS = ['black', 'blue', 'green', 'red'];

const folder = mkdtempSync(join(tmpdir(), 'calla-shop-'));
const shop = await openIndex(folder, {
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
  Object.entries(GOODS).flatMap(([kind, price]) =>
    BRANDS.flatMap((brand, rank) =>
      COLOURS.slice(rank).map((colour) => ({
        sku: `${brand}-${kind}-${colour}`,
        name: `${brand} ${kind}, ${colour}`,
        brand,
        colour,
        price: price + 10 * rank,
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
console.log(`Reindexed; under 900 grams: ${await shop.count('grams<900')}\n`);

/** Answers a query string such as `q=boots&colour=red&colour=blue`. */
function search(parameters) {
  return shop.search({
    q: parameters.get('q') ?? '',
    select: { brand: parameters.getAll('brand'), colour: parameters.getAll('colour') },
    aggregations: { brand: { type: 'terms', field: 'brand' }, colour: { type: 'terms', field: 'colour' } },
    highlight: { fields: ['name'] },
  });
}

for (const query of ['q=watreproof+jack', 'q=trainers', 'q=hikking+boot&colour=red']) {
  const { total, hits, aggregations, interpretation } = await search(new URLSearchParams(query));
  console.log(`${query}: ${total} products, first ${hits[0].highlights.name[0]}`);
  for (const { from, to } of interpretation.corrected) console.log(`  read ${from} as ${to}`);
  console.log(`  ${aggregations.colour.buckets.map(({ key, count }) => `${key} ${count}`).join(', ')}`);
}

const page = readFileSync(new URL('page.html', import.meta.url));
const server = createServer(async (request, response) => {
  const [path, query] = request.url.split(/\?(.*)/s);
  if (path !== '/search') return response.setHeader('content-type', 'text/html').end(page);
  const answer = await search(new URLSearchParams(query)).catch((error) => {
    response.statusCode = error instanceof CallaError && ['BAD_QUERY', 'LIMIT'].includes(error.code) ? 400 : 500;
    return { error: error.message };
  });
  response.setHeader('content-type', 'application/json').end(JSON.stringify(answer));
});
server.listen(process.env.PORT ?? 4002, '127.0.0.1', () => {
  console.log(`\nOpen http://127.0.0.1:${server.address().port}/`);
});

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    await shop.close();
    rmSync(folder, { recursive: true });
    process.exit();
  });
}
