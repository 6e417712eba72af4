import { FIELDS_PER_CLAUSE } from '../../engine/plan/Planning.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { isAnalysed, serves } from '../../engine/types/fieldTypes.js';
import { plainRequest, sortOrderOf, splitBoost } from '../../grammar/CompiledRequest.js';
import { shown } from '../../grammar/Input.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { FieldInfo, ShardReader, StepOptions } from '../Shard.js';
import { firstHit, inSteps } from './inSteps.js';
import type { PreparedSearch } from './prepareSearch.js';
import { clauseFor, commonestWords, MOST_CHOSEN, tellingWords, textsOf, type Word } from './tellingWords.js';

/**
 * The search with `like` spelt out as a query for the document's most telling words. They are chosen by the statistics
 * of the whole alias, so they are the same on any sharding, and any member can answer. The document is read as any
 * hit is, so one that the reader hides is as absent as one that was never written.
 */
export async function withLikeness(
  reader: ShardReader,
  prepared: PreparedSearch,
  deadline: Deadline,
): Promise<PreparedSearch> {
  const { like: id, compiled, pin, allowPartial } = prepared;
  if (id === undefined) return prepared;
  const options = { deadline, allowPartial };
  const itself: Query = { type: 'ids', values: [id] };
  const held = deadline.memory.kept;
  // In an alias, that of the first member which has the id.
  const document = (await inSteps(reader, plainRequest(itself, 1), options, firstHit))?.fields;
  const should = document && (await clausesFor(document, reader, prepared, options));
  deadline.memory.forget(deadline.memory.kept - held);

  const warnings = [...prepared.warnings];
  if (document === undefined) warnings.push(`There is no document ${shown(id)}, so nothing is like it.`);
  else if (should === undefined) warnings.push(`The document ${shown(id)} has no stored text to compare others with.`);
  const likeness: Query = should?.length ? { type: 'bool', should, mustNot: [itself] } : { type: 'none' };
  return {
    ...prepared,
    like: undefined,
    compiled: { ...compiled, query: joined(compiled.query, likeness) },
    pin: pin && { ...pin, conditions: [...pin.conditions, likeness] },
    warnings,
  };
}

/** Where a request has nothing else to score by, it has `all`, alone or under its filter, which must not add to the score. */
function joined(query: Query, likeness: Query): Query {
  if (isPlainAll(query)) return { type: 'bool', must: [likeness] };
  if (query.type !== 'bool' || !query.must?.length || query.boost !== undefined) {
    return { type: 'bool', must: [query, likeness] };
  }
  const isOnlyFilter = query.filter !== undefined && query.must.length === 1 && isPlainAll(query.must[0]);
  return { ...query, must: isOnlyFilter ? [likeness] : [...query.must, likeness] };
}

function isPlainAll({ type, boost }: Query): boolean {
  return type === 'all' && boost === undefined;
}

/** Undefined if the document has nothing to go by. */
async function clausesFor(
  document: Document,
  reader: ShardReader,
  { compiled: { searchFields }, limits }: PreparedSearch,
  options: StepOptions,
): Promise<Query[] | undefined> {
  const { fields } = reader;
  const named = searchFields?.flatMap((entry) => fields.get(entry) ?? fields.get(splitBoost(entry).name) ?? []);
  const texts = [...fields.values()].filter((field) => isAnalysed(field) && field.name !== reader.idField);
  const keywords = (named ?? [])
    .filter((field) => serves(field, 'spelling') && !isAnalysed(field))
    .flatMap(({ name }) => textsOf(document, name));
  const clauses = [...new Set(keywords)].slice(0, MOST_CHOSEN).map((text): Query => ({ type: 'match', text }));
  // A field that is unstored, or composed of others, is not in the document. All of its texts stand in for that.
  const isInDocument = ({ stored, sources }: FieldInfo): boolean => stored && sources === undefined;
  const wordsIn = (searched: readonly FieldInfo[]): Word[] =>
    commonestWords(document, searched.every(isInDocument) ? texts.filter((field) => searched.includes(field)) : texts);

  // A word may be two terms, and each is looked up in every field.
  const most = Math.ceil((limits.clauses / 4) * Math.min(1, FIELDS_PER_CLAUSE / (named ?? texts).length));
  const asked = wordsIn(named ?? texts).slice(0, most);
  if (asked.length === 0) return clauses.length === 0 ? undefined : clauses;
  const text = asked.map(({ spelling }) => spelling).join(' ');
  const request = { ...plainRequest({ type: 'match', text }, 1), searchFields, sort: [sortOrderOf('_score')] };
  const statistics = await inSteps(reader, request, options, async (search) => search.statistics());

  // Only the statistics tell which fields are the default ones.
  const words = named ? asked : wordsIn(texts.filter(({ name }) => statistics.has(name)));
  return [...clauses, ...tellingWords(words, statistics).map(clauseFor)];
}
