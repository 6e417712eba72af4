import { dictionaryDocuments } from '../corpus/dictionaryDocuments.js';
import { drawTasks, frequencyBands } from '../corpus/drawTasks.js';
import { writeJsonLines } from '../corpus/jsonLines.js';
import { readDictionary } from '../corpus/readDictionary.js';

/** Writes the corpora and task lists, from one in `step` of the dictionary's entries. */
export function buildDictionaryCorpus({ files, step, queriesPerTask }) {
  const entries = readDictionary().filter((_, n) => n % step === 0);
  const small = [...dictionaryDocuments(entries, 1)];
  const middle = small.length >> 1;
  writeJsonLines(files.small, small);
  writeJsonLines(files.firstHalf, small.slice(0, middle));
  writeJsonLines(files.secondHalf, small.slice(middle));
  writeJsonLines(files.tenfold, dictionaryDocuments(entries, 10));

  const bands = frequencyBands(entries, 1 / step);
  const tasks = drawTasks(bands, 1, queriesPerTask);
  const overTwoFields = tasks
    .filter(({ op }) => ['or', 'and', 'phrase'].includes(op))
    .map((task) => ({ ...task, fields: ['title', 'body'] }));
  writeJsonLines(files.tasks, tasks);
  writeJsonLines(files.otherTasks, drawTasks(bands, 2, queriesPerTask));
  writeJsonLines(files.twoFieldTasks, overTwoFields);
}
