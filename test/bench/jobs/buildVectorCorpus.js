import { seeded } from '../../support/seed.js';
import { mean } from '../averages.js';
import { readJudged } from '../relevance/judged.js';
import { embed } from '../vectors/cachedEmbedder.js';
import { writeVectors } from '../vectors/vectorFiles.js';

const PARTS = 3;

/**
 * The real vectors, and then mixtures of a few, of length 1. What is mixed is their offsets from the centre, by weights
 * whose squares sum to 1, so the mixtures spread as the real ones do. Plain averages would crowd the centre.
 */
function* enlarged(real, count) {
  const random = seeded(1);
  const centre = real[0].map((_, i) => mean(real.map((vector) => vector[i])));
  yield* real.slice(0, count);
  for (let row = real.length; row < count; row++) {
    const weights = random.list(PARTS, () => 1 - random.next());
    const mixture = centre.slice();
    for (const weight of weights) {
      const [part, share] = [random.pick(real), weight / Math.hypot(...weights)];
      for (let i = 0; i < mixture.length; i++) mixture[i] += share * (part[i] - centre[i]);
    }
    let squares = 0;
    for (let i = 0; i < mixture.length; i++) squares += mixture[i] ** 2;
    for (let i = 0; i < mixture.length; i++) mixture[i] /= Math.sqrt(squares);
    yield mixture;
  }
}

/** Writes `count` vectors made from the documents of judged collections, and those of their questions as `queries`. */
export async function buildVectorCorpus({ folders, file, queries, count }) {
  const collections = folders.toSorted().map(readJudged);
  writeVectors(queries, await embed(collections.flatMap(({ questions }) => questions.map(({ text }) => text))));
  const real = await embed(collections.flatMap(({ docs }) => docs.map(({ title, text }) => `${title} ${text}`)));
  writeVectors(file, enlarged(real, count));
}
