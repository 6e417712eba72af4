import { writeJsonLines } from '../corpus/jsonLines.js';
import { keywordDocuments } from '../corpus/keywordDocuments.js';

export function buildKeywordCorpus({ file, count }) {
  writeJsonLines(file, keywordDocuments(count));
}
