import { openIndex } from '#dist/gateway/library.js';
import { seeded } from '../../support/seed.js';
import { mean } from '../averages.js';
import { timeQueries } from '../timeQueries.js';

const COLOURS = ['red', 'blue', 'green', 'black', 'white', 'grey', 'pink', 'navy'];
const SIZES = ['xs', 's', 'm', 'l', 'xl'];

/** For a colour: the other half of the condition, and the same as a test of one variant. */
const CASES = {
  'A colour and a size': ['size=m', ({ size }) => size === 'm'],
  'A colour that is in stock': ['stock>0', ({ stock }) => stock > 0],
};

/** Times a condition on one variant and its flat twin, with a total, in mean microseconds. A product has 1 to 8 variants. */
export async function timeVariants({ path, count, timing }) {
  process.env.CALLA_SEARCH_WORKERS = '0';
  const random = seeded(1);
  const variant = () => ({ colour: random.pick(COLOURS), size: random.pick(SIZES), stock: random.below(10) });
  const products = random.list(count, (id) => ({ id, variants: random.list(random.between(1, 8), variant) }));
  const index = await openIndex(path);
  await index.put(products);
  await index.merge();

  const times = {};
  const totals = { compared: 0, wrong: [] };
  for (const [label, [half, meets]] of Object.entries(CASES)) {
    const nested = COLOURS.map((colour) => `variants[colour=${colour} and ${half}]`);
    const flat = COLOURS.map((colour) => `variants.colour=${colour} and variants.${half}`);
    const [ours, theirs] = (await timeQueries((lql) => index.search(lql), [nested, flat], timing)).map(mean);
    times[label] = { ours, theirs };
    for (const [n, colour] of COLOURS.entries()) {
      const expected = products.filter(({ variants }) => variants.some((one) => one.colour === colour && meets(one)));
      totals.compared++;
      if ((await index.search(nested[n])).total !== expected.length) totals.wrong.push(nested[n]);
    }
  }
  await index.close();
  return { times, totals };
}
