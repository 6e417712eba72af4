// InstantSearch's own connectors, which are its widgets less the drawing. The shop example has them drawn in Chromium.
import { once } from 'node:events';
import { createSearchClient } from 'calla-search/instantsearch';
import * as connectors from 'instantsearch.js/es/connectors/index.js';
import InstantSearch from 'instantsearch.js/es/lib/InstantSearch.js';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createToken } from '../../../gateway/access/createToken.js';
import { startGateway } from '../../support/gateway.js';

const KEY = { name: 'root', key: 'root-0123456789abcdef', role: 'admin', indexes: ['*'] };
const CONNECTORS = { ...connectors };
const STORY = 'One two three four five six seven eight nine ten, with a warm lining inside; eleven twelve thirteen.';
const product = (id, name, brand, price, path, more) => {
  const levels = path.split('/').map((_, at, steps) => [`lvl${at}`, steps.slice(0, at + 1).join(' > ')]);
  return { id, name, brand, price, category: Object.fromEntries(levels), sale: false, ...more };
};
const SHOP = [
  product('a', 'Wool coat', 'Fell', 200, 'Wear/Coats/Long', { tags: ['warm', 'dry'], story: STORY, at: [2.35, 48.85] }),
  product('b', 'Rain coat', 'Fell Two', 90.5, 'Wear/Coats/Short', { tags: ['dry'], sale: true, at: '51.5,-0.12' }),
  product('c', 'Wool socks', 'Crème: <i>', 12, 'Wear/Socks', { tags: [null, '', 'warm'], at: { lat: -17, lon: 179 } }),
  product('d', '<b>Goat</b> & "bell"', '-273', -5, 'Farm/Coats', { 'maker.city': 'Ulm', sale: true }),
];

let gateway;
let searchClient;
beforeAll(async () => {
  gateway = await startGateway({ keys: [KEY] });
  await gateway.as(KEY.key).create('shop', SHOP, { shards: 2, schema: { fields: { at: { type: 'geo' } } } });
  searchClient = createSearchClient({ url: gateway.url, key: KEY.key });
});
afterAll(() => gateway.close());

/** Starts a page with hits and these widgets, each `[connector, options]`. It holds what each was last given to draw. */
async function pageWith(widgets = {}, parameters = {}) {
  // Without the second flag, InstantSearch gives an open root the count of its open child.
  const future = { preserveSharedStateOnUnmount: true, persistHierarchicalRootCount: true };
  const search = new InstantSearch({ indexName: 'shop', searchClient, future });
  const page = {};
  const all = {
    hits: ['Hits'],
    box: ['SearchBox'],
    configure: ['Configure', { searchParameters: parameters }],
    ...widgets,
  };
  search.addWidgets(
    Object.entries(all).map(([name, [kind, options = {}]]) =>
      CONNECTORS[`connect${kind}`]((state) => Object.assign(page, { [name]: state }))(options),
    ),
  );
  /** Resolves with the ids of the hits, once what `action` asked for is drawn. */
  page.after = async (action) => {
    action();
    do await once(search, 'render');
    while (search.status !== 'idle');
    return page.hits.items.map(({ objectID }) => objectID).join('');
  };
  await page.after(() => search.start());
  onTestFinished(() => search.dispose());
  return page;
}

const countsOf = ({ items }) => Object.fromEntries(items.map(({ label, count }) => [label, count]));
const ask = async (params, indexName = 'shop/sort/_id') =>
  (await searchClient.search([{ indexName, params }])).results[0];
const idsOf = async (params) => (await ask(params)).hits.map(({ objectID }) => objectID).join('');

test('a keystroke is one request, and one search more however many facets are ticked', async () => {
  const page = await pageWith({
    brands: ['RefinementList', { attribute: 'brand' }],
    tags: ['RefinementList', { attribute: 'tags' }],
    price: ['Range', { attribute: 'price' }],
    stats: ['Stats'],
  });
  await page.after(() => page.price.refine([50, undefined]));
  await page.after(() => page.brands.refine('Fell'));
  await page.after(() => page.tags.refine('dry'));
  const sent = vi.spyOn(globalThis, 'fetch');
  onTestFinished(() => sent.mockRestore());
  expect(await page.after(() => page.box.refine('coa'))).toBe('a');
  expect(sent).toHaveBeenCalledOnce();
  expect(JSON.parse(sent.mock.calls[0][1].body).query.match(/: search\(/g)).toHaveLength(2);
  expect(page.stats).toMatchObject({ nbHits: 1, nbPages: 1, query: 'coa' });
  expect(countsOf(page.brands)).toEqual({ Fell: 1, 'Fell Two': 1 });
});

test('a tick does not change how the words are read', async () => {
  const page = await pageWith({ brands: ['RefinementList', { attribute: 'brand' }] });
  await page.after(() => page.brands.refine('Fell'));
  expect(await page.after(() => page.box.refine('goat '))).toBe('');
  expect(countsOf(page.brands)).toEqual({ Fell: 0, '-273': 1 });
});

test('highlights and snippets are escaped once, in objects and lists too', async () => {
  const page = await pageWith({}, { attributesToSnippet: ['story:5'] });
  await page.after(() => page.box.refine('goat ulm'));
  expect(page.hits.items[0]._highlightResult).toMatchObject({
    name: { value: '&lt;b&gt;<mark>Goat</mark>&lt;/b&gt; &amp; &quot;bell&quot;', matchLevel: 'full' },
    maker: { city: { value: '<mark>Ulm</mark>', fullyHighlighted: true } },
    price: { value: '-5', matchLevel: 'none' },
  });
  await page.after(() => page.box.refine('warm'));
  const { a, c } = Object.fromEntries(page.hits.items.map((hit) => [hit.objectID, hit]));
  expect(c._highlightResult.tags.map(({ value }) => value)).toEqual(['', '', '<mark>warm</mark>']);
  expect(a._snippetResult.story.value).toBe('…a <mark>warm</mark> lining inside; eleven…');

  const { hits } = await ask({ query: 'goat ', highlightPreTag: '<u>', highlightPostTag: '</u>' });
  expect(hits[0]._highlightResult.name.value).toBe('&lt;b&gt;<u>Goat</u>&lt;/b&gt; &amp; &quot;bell&quot;');
});

test('a refinement list takes whole values of any spelling, and finds those that it does not show', async () => {
  const page = await pageWith({ brands: ['RefinementList', { attribute: 'brand', limit: 2 }] });
  expect(await page.after(() => page.brands.refine(page.brands.items[0].value))).toBe('d');
  page.brands.searchForItems('CREM');
  await vi.waitUntil(() => page.brands.isFromSearch, { timeout: 20_000 });
  expect(page.brands.items).toMatchObject([{ count: 1, highlighted: '<mark>Crèm</mark>e: &lt;i&gt;' }]);
  expect(await page.after(() => page.brands.refine(page.brands.items[0].value))).toBe('cd');
  await page.after(() => page.brands.refine('\\-273'));
  expect(await page.after(() => page.brands.refine('Fell'))).toBe('ac');
  expect(countsOf(page.brands)).toEqual({ 'Crème: <i>': 1, Fell: 1 });
});

test('a list of "and" narrows its own counts, and a menu and a toggle keep theirs', async () => {
  const page = await pageWith({
    tags: ['RefinementList', { attribute: 'tags', operator: 'and' }],
    menu: ['Menu', { attribute: 'brand' }],
    sale: ['ToggleRefinement', { attribute: 'sale' }],
  });
  expect(await page.after(() => page.tags.refine('dry'))).toBe('ab');
  expect(countsOf(page.tags)).toEqual({ dry: 2, warm: 1 });
  expect(await page.after(() => page.tags.refine('warm'))).toBe('a');
  await page.after(() => page.tags.refine('warm'));
  expect(await page.after(() => page.menu.refine('Fell Two'))).toBe('b');
  expect(countsOf(page.menu)).toEqual({ Fell: 1, 'Fell Two': 1 });
  await page.after(() => page.menu.refine('Fell Two'));
  expect(await page.after(() => page.sale.refine({ isRefined: false }))).toBe('b');
  expect(page.sale.value).toMatchObject({ onFacetValue: { count: 1 }, offFacetValue: { count: 2 } });
});

test('a hierarchical menu opens level by level', async () => {
  const attributes = [0, 1, 2, 3].map((level) => `category.lvl${level}`);
  const page = await pageWith({ menu: ['HierarchicalMenu', { attributes }] });
  const drawn = (items) =>
    items.map(({ label, count, data }) => `${label} ${count}${data?.length ? ` (${drawn(data)})` : ''}`).join(', ');
  expect(await page.after(() => page.menu.refine('Wear > Coats'))).toBe('ab');
  expect(await page.after(() => page.menu.refine('Wear > Coats > Short'))).toBe('b');
  expect(drawn(page.menu.items)).toBe('Farm 1, Wear 3 (Coats 2 (Long 1, Short 1), Socks 1)');
});

test('a range includes both its ends, and keeps its bounds', async () => {
  const page = await pageWith({ price: ['Range', { attribute: 'price', precision: 1 }] });
  expect(await page.after(() => page.price.refine([12, 90.5]))).toBe('bc');
  expect(page.price).toMatchObject({ range: { min: -5, max: 200 }, start: [12, 90.5] });
});

test('sorts, pages and infinite hits', async () => {
  const items = ['shop', 'shop/sort/price:asc', 'shop/sort/sale:desc,price:desc'].map((value) => ({
    value,
    label: value,
  }));
  const widgets = { sort: ['SortBy', { items }], pages: ['Pagination'], more: ['InfiniteHits'] };
  const page = await pageWith(widgets, { hitsPerPage: 3 });
  expect(await page.after(() => page.sort.refine(items[1].value))).toBe('dcb');
  expect(page.pages.nbPages).toBe(2);
  expect(await page.after(() => page.pages.refine(1))).toBe('a');
  expect(await page.after(() => page.sort.refine(items[2].value))).toBe('bda');
  await page.after(() => page.more.showMore());
  expect(page.more).toMatchObject({ items: [...'bdac'].map((objectID) => ({ objectID })), isLastPage: true });
  expect(await idsOf({ page: 1e6 })).toBe('');
});

test('a map finds its points in any form, near a place and across the date line', async () => {
  const page = await pageWith({ map: ['GeoSearch'] }, { aroundLatLng: '52, 0' });
  expect(page.map.items.map(({ _geoloc }) => _geoloc)).toEqual([
    { lat: 51.5, lng: -0.12 },
    { lat: 48.85, lng: 2.35 },
    { lat: -17, lng: 179 },
  ]);
  const view = (north, east, south, west) =>
    page.after(() => page.map.refine({ northEast: { lat: north, lng: east }, southWest: { lat: south, lng: west } }));
  expect(await view(50, 10, 40, 0)).toBe('a');
  expect(await view(0, -170, -30, 170)).toBe('c');
  expect(await view(0, 190, -30, 170)).toBe('c');
  expect(await view(95, 300, -95, -300)).toBe('abc');
});

test.each([
  [{ facetFilters: 'brand:Fell' }, 'a'],
  [{ facetFilters: [['brand:Fell', 'sale:true'], [], 'brand:-Fell Two'] }, 'ad'],
  [{ facetFilters: [['price:12', 'price:\\-5']] }, 'cd'],
  [{ numericFilters: ['price>-5', ['price=12', ['price>=200']]] }, 'ac'],
  [{ numericFilters: ['price != 12', 'price:-5 TO 100', 'price<90.5'] }, 'd'],
  [{ numericFilters: ['price>=0', 'price>=100', 'price<=1000'] }, 'a'],
  [{ filters: '(brand:Fell OR brand:"Crème: <i>") AND NOT price:100 TO 300' }, 'c'],
  [{ filters: 'name=coat and price<100' }, 'b'],
  [{ aroundLatLng: '52,0', aroundRadius: 100_000 }, 'b'],
  [{ insideBoundingBox: [[40, 10, 50, 0]] }, 'a'],
  [{ insidePolygon: [[50, -1, 53, -1, 52, 1]] }, 'b'],
  [{ query: 'sokcs', typoTolerance: false }, ''],
  [{ query: 'coats', restrictSearchableAttributes: ['name'], offset: 1, length: 5 }, 'b'],
])('%j finds "%s"', async (params, ids) => expect(await idsOf(params)).toBe(ids));

test('a pinned product comes first whatever is typed, unless a tick rules it out', async () => {
  const page = await pageWith({ brands: ['RefinementList', { attribute: 'brand' }] }, { pin: ['d'] });
  expect(await page.after(() => page.box.refine('socks'))).toBe('dc');
  expect(countsOf(page.brands)).toEqual({ '-273': 1, 'Crème: <i>': 1 });
  expect(await page.after(() => page.brands.refine('Crème: <i>'))).toBe('c');
});

test('variants are asked one at a time: in a filter, or as documents that make one hit', async () => {
  const variants = ['hat red l', 'hat blue m', 'cap red m', 'cap red s'].map((text) => {
    const [product, colour, size] = text.split(' ');
    return { product, colour, size };
  });
  const products = ['hat', 'cap'].map((id) => ({ id, variants: variants.filter(({ product }) => product === id) }));
  await gateway.as(KEY.key).create('variants', [...variants, ...products]);
  const { hits } = await ask({ filters: 'variants[colour:red AND size:m]' }, 'variants');
  expect(hits).toMatchObject([{ objectID: 'cap' }]);
  const grouped = (...facetFilters) =>
    ask({ attributeForDistinct: 'product', facetFilters, hitsPerPage: 2 }, 'variants');
  expect(await grouped('colour:red')).toMatchObject({ nbHits: 2, nbPages: 1, hits: [variants[0], variants[2]] });
  expect(await grouped('colour:red', 'size:m')).toMatchObject({ nbHits: 1, hits: [variants[2]] });
});

test('facets may be one name or all, and numbers have figures', async () => {
  expect((await ask({ facets: 'sale' })).facets).toEqual({ sale: { true: 2, false: 2 } });
  const { facets, facets_stats } = await ask({ facets: ['*'], facetFilters: ['sale:true'] });
  expect(facets).toMatchObject({ brand: { 'Fell Two': 1, '-273': 1 }, 'category.lvl0': { Wear: 1, Farm: 1 } });
  expect(facets.sale).toEqual({ true: 2 });
  expect(facets_stats).toEqual({ price: { min: -5, max: 90.5, avg: 42.75, sum: 85.5 } });
});

test('dates, values of mixed types and composed points are refined too', async () => {
  const fields = { day: { type: 'date' }, where: { type: 'geo', from: ['lat', 'lon'], stored: false } };
  const events = [
    { id: 'x', day: '2024-03-01T00:00:00Z', seats: 20, lat: 1, lon: 2, size: 'm', 'size.1': '<b>' },
    { id: 'y', day: '2024-05-01T00:00:00Z', seats: 'many', lat: 3, lon: 4 },
  ];
  await gateway.as(KEY.key).create('events', events, { schema: { dynamic: 'any', fields } });
  const [march, may] = events.map(({ day }) => Date.parse(day));
  const { facets_stats, facets } = await ask({ facets: ['*'] }, 'events');
  expect(facets_stats).toMatchObject({ day: { min: march, max: may }, seats: { min: 20, max: 20 } });
  expect(facets.seats).toEqual({ 20: 1, many: 1 });
  for (const refinement of [
    { numericFilters: [`day>=${march}`, `day<${may}`] },
    { numericFilters: 'seats>5' },
    { facetFilters: `day:${Object.keys(facets.day)[0]}` },
    { facetFilters: 'seats:20' },
  ]) {
    const { hits, facets: counts } = await ask({ ...refinement, facets: ['day', 'seats'] }, 'events');
    expect(hits).toMatchObject([{ objectID: 'x', _geoloc: { lat: 1, lng: 2 } }]);
    expect([counts.day, counts.seats].map(Object.values)).toEqual([[1], [1]]);
    expect(Object.keys(hits[0]._highlightResult.size)).not.toContain('1');
  }
});

test("a token's filter holds, and an error has its cause", async () => {
  let token = 'expired';
  const client = createSearchClient({ url: `${gateway.url}/graphql`, key: async () => token });
  const search = (params) => client.search([{ indexName: 'shop', params }]);
  await expect(search()).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  token = createToken(KEY, { expiresInSeconds: 600, role: 'search', filter: 'sale=true' });
  expect((await search({ facets: 'sale' })).results[0].facets).toEqual({ sale: { true: 2 } });
  await expect(search({ numericFilters: 'price>cheap' })).rejects.toThrow('"price>cheap" cannot be read');
  await gateway.as(KEY.key).create('undeclared', [{ _geoloc: { lat: 1, lng: 2 } }]);
  await expect(ask({ aroundLatLng: '1,2' }, 'undeclared')).rejects.toThrow('has no geo field');
  await expect(ask({}, 'shpo')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});
