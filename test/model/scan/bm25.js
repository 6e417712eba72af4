import { sum } from './order.js';

const float = Math.fround;

/** A length as one byte holds it: exact below 24, then 24 plus the four leading bits of the rest. */
function storedLength(length) {
  if (length < 24) return length;
  const bits = (length - 24).toString(2);
  return 24 + Number.parseInt(bits.slice(0, 4).padEnd(bits.length, '0'), 2);
}

/**
 * BM25 with every step rounded to 32 bits, as in Lucene, so that scores can be compared for equality.
 * `holders` has, for each word, the number of documents that hold it.
 */
export function bm25({ documents, totalLength }, holders, boost, similarity = { k1: 1.2, b: 0.75 }) {
  const [k1, b] = [float(similarity.k1), float(similarity.b)];
  const idf = float(sum(holders.map((n) => float(Math.log(1 + (documents - n + 0.5) / (n + 0.5))))));
  const weight = float(float(boost) * idf);
  const average = float(totalLength / documents);
  return (frequency, length) => {
    const relative = float(float(b * storedLength(length)) / average);
    const inverse = float(1 / float(k1 * float(float(1 - b) + relative)));
    return float(weight - float(weight / float(1 + float(frequency * inverse))));
  };
}
