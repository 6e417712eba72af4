export { addBoth, addWithout, anyBit, clearBits, countBits, listBits, removeBits, spanBits } from './bits';
export { gather, join, laneLowerBound, laneValue, markRange } from './lanes';
export { compress, decompress } from './lz4';
export { openNorms } from './Norms';
export { markPhrase, phraseFrequency, placeInPhrase, topPhrase } from './phrase';
export {
  firstPosition,
  markTerm,
  openCursor,
  readBlock,
  readPositions,
  scatter,
  scoreFrequency,
  scoreTerm,
  termFrequency,
  weigh,
} from './postings';
export { nearSketches } from './sketches';
export { topAnd, topTerm } from './topAnd';
export { topOr } from './topOr';
