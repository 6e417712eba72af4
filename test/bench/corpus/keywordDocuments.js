import { seeded } from '../../support/seed.js';

const LEVELS = ['info', 'debug', 'warn', 'error', 'fatal'];

/** Log-like documents of four short keywords, with from five to a million distinct values. */
export function* keywordDocuments(count) {
  const random = seeded(1);
  const skewed = (values) => Math.floor(random.next() ** 3 * values);
  for (let n = 0; n < count; n++) {
    yield {
      id: String(n),
      level: LEVELS[skewed(LEVELS.length)],
      host: `host-${skewed(200)}`,
      user: `user-${skewed(50_000).toString(36)}`,
      trace: random.below(2 ** 20).toString(16),
    };
  }
}
