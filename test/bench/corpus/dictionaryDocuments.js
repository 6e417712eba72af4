import { seeded } from '../../support/seed.js';

/** One document for each entry, then `times - 1` times as many of the same shapes, made of lines drawn from all. */
export function* dictionaryDocuments(entries, times) {
  const random = seeded(1);
  const pool = entries.flatMap((entry) => entry.lines);
  for (let n = 0; n < entries.length * times; n++) {
    const { title, kind, lines } = entries[n % entries.length];
    const body = (n < entries.length ? lines : lines.map(() => random.pick(pool))).join(' ');
    yield { id: String(n), title, kind, size: body.length, rank: random.below(1e6), body };
  }
}
