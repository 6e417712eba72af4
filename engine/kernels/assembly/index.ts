// What TypeScript may call. compile.mjs takes their types from the signatures.
export {
  addBoth,
  addWithout,
  anyBit,
  clearBits,
  countBits,
  countWords,
  listBits,
  markListed,
  removeBits,
  spanBits,
} from './bits';
export { arrayLowerBound, arrayValue, countValues, gather, join } from './columns';
export { encodeBlock, pack } from './encodeBlock';
export { readIds } from './ids';
export { keepNear } from './keepNear';
export { compress, decompress, prime } from './lz4';
export { openNorms } from './Norms';
export { markPhrase, phraseFrequency, placeInPhrase, topPhrase } from './phrase';
export {
  firstPosition,
  markTerm,
  openPostings,
  readBlock,
  readPositions,
  scatter,
  scoreFrequency,
  scoreTerm,
  termFrequency,
  weigh,
} from './postings';
export { markRange } from './ranges';
export { scoreReached } from './scoreReached';
export { seekTerm } from './seekTerm';
export { nearSketches } from './sketches';
export {
  countRun,
  gatherRun,
  gatherSequence,
  openSlot,
  scatterRun,
  tallyRun,
  useDictionary,
  wantDocs,
} from './termRuns';
export { topAnd, topTerm } from './topAnd';
export { topOr } from './topOr';
export { ceilingOf, postingsCount, topRareOr } from './topRareOr';
export { boundCodes, dotProduct, draftProduct, squaredDistance, squaredLength } from './vectors';
export { plainWords } from './words';
