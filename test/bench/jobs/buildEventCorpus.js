import { eventDocuments } from '../corpus/eventDocuments.js';
import { writeJsonLines } from '../corpus/jsonLines.js';

export function buildEventCorpus({ file, count }) {
  writeJsonLines(file, eventDocuments(count));
}
