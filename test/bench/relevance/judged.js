import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { mean } from '../averages.js';

const DEPTH = 10;

/** The lines of the first of these files that is in `folder`, which may be gzipped. */
function linesOf(folder, ...names) {
  const file = names.flatMap((name) => [join(folder, name), join(folder, `${name}.gz`)]).find(existsSync);
  if (file === undefined) throw new Error(`${folder} has no ${names.join(' or ')}, so it is not in BEIR's layout.`);
  const bytes = readFileSync(file);
  return String(file.endsWith('.gz') ? gunzipSync(bytes) : bytes)
    .trimEnd()
    .split(/\r?\n/);
}

/** A folder in BEIR's layout: its `docs`, and those of its `questions` that have `relevant` documents. */
export function readJudged(folder) {
  const records = (name) => linesOf(folder, name).map((line) => JSON.parse(line));
  const relevant = new Map();
  for (const line of linesOf(folder, 'qrels.tsv', 'qrels/test.tsv').slice(1)) {
    const [question, doc, grade] = line.split('\t');
    if (Number(grade) > 0) relevant.set(question, (relevant.get(question) ?? new Set()).add(doc));
  }
  return {
    docs: records('corpus.jsonl').map(({ _id, title, text }) => ({ id: _id, title, text })),
    questions: records('queries.jsonl').flatMap(({ _id, text }) =>
      relevant.has(_id) ? { text, relevant: relevant.get(_id) } : [],
    ),
  };
}

/** Mean nDCG@10, with every relevant document worth the same. `search` gives the ids for a question. */
export async function meanNdcg(questions, search) {
  const gainOf = (relevance) =>
    relevance.slice(0, DEPTH).reduce((sum, is, rank) => sum + Number(is) / Math.log2(rank + 2), 0);
  const figures = [];
  for (const { text, relevant } of questions) {
    const ids = await search(text);
    figures.push(gainOf(ids.map((id) => relevant.has(id))) / gainOf(Array(relevant.size).fill(true)));
  }
  return mean(figures);
}
