import { drawWebTasks } from '../corpus/drawTasks.js';
import { writeJsonLines } from '../corpus/jsonLines.js';
import { readDictionary } from '../corpus/readDictionary.js';

/** Writes the web queries for the corpora of one in `step` of the dictionary's entries. */
export function buildWebTasks({ file, step, queriesPerTask }) {
  const entries = readDictionary().filter((_, n) => n % step === 0);
  writeJsonLines(file, drawWebTasks(entries, 1 / step, 1, queriesPerTask));
}
