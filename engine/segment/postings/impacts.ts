import { ANY_FREQUENCY, MAX_IMPACTS } from '../../kernels/layout.js';
import type { ByteWriter } from '../file/ByteWriter.js';

const NO_NORM = 256;
const leastNorm = new Int32Array(ANY_FREQUENCY + 1).fill(NO_NORM);
const pairFrequencies = new Int32Array(ANY_FREQUENCY);
const pairNorms = new Int32Array(ANY_FREQUENCY);

/**
 * Writes the (frequency, norm) pairs that bound a block, most frequent first: those that no other beats on both.
 * Unlike a stored score, they hold for any statistics and any BM25 parameters.
 */
export function writeImpacts(
  entry: ByteWriter,
  docs: Int32Array,
  frequencies: Int32Array,
  size: number,
  norms: Uint8Array,
): void {
  let most = 0;
  for (let i = 0; i < size; i++) {
    const frequency = Math.min(frequencies[i], ANY_FREQUENCY);
    leastNorm[frequency] = Math.min(leastNorm[frequency], norms[docs[i]]);
    most = Math.max(most, frequency);
  }
  let count = 0;
  for (let frequency = most, best = NO_NORM; frequency > 0; frequency--) {
    if (leastNorm[frequency] < best) {
      pairFrequencies[count] = frequency;
      pairNorms[count++] = best = leastNorm[frequency];
    }
    leastNorm[frequency] = NO_NORM;
  }
  for (; count > MAX_IMPACTS; count--) joinClosestPairs(count);

  entry.byte(count);
  for (let i = 0; i < MAX_IMPACTS; i++) {
    entry.byte(i < count ? pairFrequencies[i] : 0);
    entry.byte(i < count ? pairNorms[i] : 0);
  }
}

/** Replaces the two neighbours of most similar frequency by one pair that beats both. */
function joinClosestPairs(count: number): void {
  const ratio = (i: number): number => pairFrequencies[i] / pairFrequencies[i + 1];
  let closest = 0;
  for (let i = 1; i < count - 1; i++) if (ratio(i) < ratio(closest)) closest = i;
  pairFrequencies.copyWithin(closest + 1, closest + 2, count);
  pairNorms.copyWithin(closest, closest + 1, count);
}
