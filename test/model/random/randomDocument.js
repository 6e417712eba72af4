import {
  randomAddress,
  randomDate,
  randomInteger,
  randomKeyword,
  randomNumber,
  randomPoint,
  randomWords,
} from './values.js';

/** A document of `SCHEMA`. Any field but `rank` may be absent or empty, and most may hold several values. */
export function randomDocument(random, id) {
  const words = (most) => () => randomWords(random, random.between(1, most));
  const one = (make) => (random.chance(0.8) ? make(random) : random.pick([undefined, undefined, null]));
  const some = (make) => (random.chance(0.25) ? random.list(random.below(4), () => make(random)) : one(make));
  const document = {
    id,
    title: some(words(3)),
    // Lengths past 24 tokens are rounded for scoring.
    body: some(words(random.chance(0.15) ? 90 : 12)),
    notes: some(words(6)),
    tag: some(randomKeyword),
    code: one(randomKeyword),
    shelf: one(randomKeyword),
    maker: one(() => ({ city: randomKeyword(random) })),
    price: some(randomNumber),
    rank: random.below(20),
    serial: one(randomInteger),
    sold: one(() => random.chance(0.5)),
    at: some(randomDate),
    client: some(randomAddress),
    place: some(randomPoint),
  };
  return JSON.parse(JSON.stringify(document));
}

/** `count` documents with the ids `d0`, `d1` and so on. */
export const randomDocuments = (random, count) => random.list(count, (n) => randomDocument(random, `d${n}`));
