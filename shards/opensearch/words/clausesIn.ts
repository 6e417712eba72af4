/** What each kind of leaf comes to in Lucene, or a little more: a keyword's may be doubled, and a phrase's slots count. */
const CLAUSES: Record<string, number> = {
  term: 1,
  span_term: 1,
  exists: 1,
  match_all: 1,
  terms: 2,
  prefix: 2,
  regexp: 2,
  fuzzy: 2,
  range: 2,
  match_phrase: 3,
  match_phrase_prefix: 3,
};

/** How much a query takes of the 1,024 clauses that a cluster allows. The filter of a function has its own. */
export function clausesIn(query: unknown): number {
  if (typeof query !== 'object' || query === null) return 0;
  let count = 0;
  for (const [key, part] of Object.entries(query)) {
    if (key !== 'functions' && key !== 'script') count += Object.hasOwn(CLAUSES, key) ? CLAUSES[key] : clausesIn(part);
  }
  return count;
}
