import { seeded } from '../../support/seed.js';

/** Over a whole day, OpenSearch with a heap of 2 GB refuses a percentile for each route and minute. */
const SPAN_MS = 6 * 3_600_000;
const START = Date.UTC(2024, 2, 1);
const RESOURCES = ['products', 'search', 'cart', 'orders', 'users', 'reviews', 'payments', 'images'];
const ROUTES = RESOURCES.flatMap((name) => ['', '/:id', '/recent', '/count', '/export'].map((end) => `/${name}${end}`));

/** Six hours of a web server's requests, to 40 routes from 50,000 users. They arrive up to two seconds out of order. */
export function* eventDocuments(count) {
  const random = seeded(1);
  const skewed = (values) => Math.floor(random.next() ** 2 * values);
  for (let n = 0; n < count; n++) {
    const route = skewed(ROUTES.length);
    yield {
      id: String(n),
      at: new Date(START + Math.max(0, Math.floor((n * SPAN_MS) / count) - random.below(2000))).toISOString(),
      route: ROUTES[route],
      status: random.chance(0.9) ? 200 : random.pick([304, 404, 500, 504]),
      user: `user-${skewed(50_000).toString(36)}`,
      took: Math.ceil((10 + 3 * route) / (0.01 + random.next())),
    };
  }
}
