import { seeded } from '../../support/seed.js';

export const HOUR_MS = 3_600_000;
export const LOG_END = Date.UTC(2025, 2, 1);
const LINES_AN_HOUR = 50;
const VOCABULARY = 5000;

/** The words of messages, the commonest first. */
export const logWord = (rank) => `w${(rank * 7919).toString(36)}`;

/** The lines of a log, evenly over the days up to `LOG_END`. Their words follow Zipf's law. */
export function* logDocuments(days) {
  const random = seeded(1);
  const word = () => logWord(Math.floor(VOCABULARY ** random.next()));
  for (let left = days * 24 * LINES_AN_HOUR; left > 0; left--) {
    yield {
      at: new Date(LOG_END - (left * HOUR_MS) / LINES_AN_HOUR).toISOString(),
      level: random.chance(0.1) ? 'error' : 'info',
      message: random.list(random.between(4, 12), word).join(' '),
      took: random.below(1000),
    };
  }
}
