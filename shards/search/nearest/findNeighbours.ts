import { fieldsOfAggregations } from '../../../engine/aggregations/fieldsOfAggregations.js';
import { isOfField } from '../../../engine/types/twins.js';
import { type CompiledRequest, sortOrderOf, type Typed } from '../../../grammar/CompiledRequest.js';
import { type CompiledNearest, DEFAULT_NEIGHBOURS, type Neighbour, type Scale } from '../../../grammar/Nearest.js';
import type { Query } from '../../../grammar/Query.js';
import type { Interpretation } from '../../../grammar/SearchResult.js';
import { rewriteQuery } from '../../../grammar/walkQuery.js';
import { NO_STATISTICS, type ShardFailure, type ShardMatch, type ShardReader, type StepOptions } from '../../Shard.js';
import { bareRequest, inSteps } from '../inSteps.js';
import { interpret } from '../interpret.js';
import { vectorToBeNear } from './vectorToBeNear.js';

/** Each side's scores are scaled over so many of its best. */
const SCALED_MATCHES = 100;

/** In the stage `find`, a match's only key is how sure its code and its vector together are that it is near. */
const BY_KEY = [sortOrderOf({ field: '_nearness', desc: true })];
const BY_SCORE = [sortOrderOf('_score')];

interface Found {
  request: CompiledRequest;
  interpretation?: Interpretation;
  /** With `allowPartial`: the members that gave no neighbours, though they may answer the request. */
  failures: ShardFailure[];
}

/**
 * Asks the whole alias for the neighbours of a request, and gives a request that names them. That is then run as any
 * other, so its hits sort, page, group and count as any do.
 */
export async function findNeighbours(
  reader: ShardReader,
  request: CompiledRequest,
  typed: Typed | null | undefined,
  options: StepOptions,
): Promise<Found> {
  const asked = request.nearest as CompiledNearest;
  const { field, id, exact, weight, k = Math.max(DEFAULT_NEIGHBOURS, request.offset + request.limit) } = asked;
  const vector = await vectorToBeNear(reader, asked, options);
  const isTyped = (node: Query): boolean => node.type === 'words' && node.words === typed?.query.words;
  const others = typed
    ? rewriteQuery(request.query, (node) => (isTyped(node) ? { type: 'all' } : node))
    : request.query;
  const itself: Query[] = id === undefined ? [] : [{ type: 'ids', values: [id] }];
  // They score nothing, and yet are no filter, so that their words are highlighted.
  const conditions: Query = { type: 'bool', must: [others], mustNot: itself, boost: 0 };

  const failures: ShardFailure[] = [];
  const nearestOf = async (selections: CompiledRequest['selections']): Promise<ShardMatch[]> => {
    const query: Query = { type: 'bool', filter: [conditions] };
    const nearest: CompiledNearest = { field, vector, exact, weight, stage: { name: 'find' } };
    const finding = { ...bareRequest(request, query, k), selections, sort: BY_KEY, nearest };
    const answer = await inSteps(reader, finding, options, (search) => search.query(NO_STATISTICS, { size: k }));
    failures.push(...(answer.failures ?? []));
    return answer.matches;
  };
  const { selections } = request;
  const matches = await nearestOf(selections);
  const found = new Map(matches.map(entryOf));
  // A facet counts as if its own field were not ticked. What that adds fails the ticks, and so is no hit.
  const faceted = fieldsOfAggregations(request.aggregations ?? {});
  for (const own of selections.filter((selection) => faceted.some((name) => isOfField(name, selection.field)))) {
    for (const match of await nearestOf(selections.filter((other) => other !== own))) found.set(...entryOf(match));
  }
  const stage = { name: 'rank', found: [...found.values()] } as const;
  if (!typed) return { request: { ...request, query: conditions, nearest: { field, exact, weight, stage } }, failures };

  const byWords = { ...request, query: { type: 'bool', must: [typed.query, conditions] } as Query, nearest: undefined };
  const { request: read, interpretation } = await interpret(reader, byWords, typed, options);
  const ranking = { ...bareRequest(request, read.query, SCALED_MATCHES), selections, sort: BY_SCORE };
  const best = await inSteps(reader, ranking, options, async (search) =>
    search.query(await search.statistics(), { size: SCALED_MATCHES }),
  );
  const [least, greatest] = scaleOf(best.matches);
  // If there are no more, what comes after the last scores nothing.
  const words: Scale = [best.matches.length < SCALED_MATCHES ? 0 : least, greatest];
  const fusion = { words, vectors: scaleOf(matches) };
  return {
    request: { ...read, nearest: { field, exact, weight, stage: { ...stage, fusion } } },
    interpretation,
    failures,
  };
}

function entryOf({ tie, score }: ShardMatch): [string, Neighbour] {
  return [tie.join(), { tie, score }];
}

function scaleOf(matches: readonly ShardMatch[]): Scale {
  const scores = Float64Array.from(matches, ({ score }) => score).sort();
  return [scores[Math.max(0, scores.length - SCALED_MATCHES)] ?? 0, scores.at(-1) ?? 0];
}
