import { seeded } from '../../support/seed.js';
import { mistype } from '../relevance/knownItems.js';

const MISTYPED_SHARE = 0.25;
const SHORTEST_MISTYPED = 5;

/** What a search box holds after each key, as `count` titles and `count` phrases of the documents are typed. */
export function drawKeystrokes(docs, seed, count) {
  const { pick, below, between, chance, list } = seeded(seed);
  const phrase = () => {
    const [words, length] = [pick(docs).body.split(' '), between(2, 4)];
    const start = below(Math.max(1, words.length - length + 1));
    return words.slice(start, start + length);
  };
  const withSlip = (words) => {
    const at = words.findIndex((word) => word.length >= SHORTEST_MISTYPED && /^[a-z]+$/.test(word));
    return at < 0 ? words : words.with(at, mistype(words[at], below));
  };
  return [...list(count, () => pick(docs).title.split(' ')), ...list(count, phrase)]
    .map((words) => (chance(MISTYPED_SHARE) ? withSlip(words) : words).join(' '))
    .flatMap((text) => Array.from(text, (_, i) => text.slice(0, i + 1)));
}
