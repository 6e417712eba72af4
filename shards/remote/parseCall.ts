import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import { isFieldsToHide } from '../../grammar/fieldsToHide.js';
import * as is from '../../grammar/Input.js';
import type { Limits } from '../../grammar/limits.js';
import { checkVector } from '../../grammar/Nearest.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { QueryValidator } from '../../grammar/validateQuery.js';
import { type Call, type Hidings, PROTOCOL_VERSION, type Step } from './protocol.js';

/** The last instant of the year 9999. */
const LAST_MS = 253_402_300_799_999;

const number = is.satisfying('a number', Number.isFinite);
const strings = is.listOf(is.string);
const scalar = is.satisfying('a number or a string', (value) => typeof value === 'string' || Number.isFinite(value));

function tuple(...checks: is.Check[]): is.Check {
  return (list) => {
    if (!Array.isArray(list) || list.length !== checks.length) throw is.expected(`a list of ${checks.length}`, list);
    for (const [i, check] of checks.entries()) check(list[i]);
  };
}

/** Each gateway and each restricted view on the way adds one. */
const MOST_HIDINGS = 32;
const hidings = is.satisfying(
  `up to ${MOST_HIDINGS} lists of fields`,
  (lists) => Array.isArray(lists) && lists.length <= MOST_HIDINGS && lists.every(isFieldsToHide),
);

const pair = tuple(number, number);
const sortKey: is.Check = (key) => (key === null ? undefined : (Array.isArray(key) ? pair : scalar)(key));
const tie: is.Check = (value) => (typeof value === 'string' ? is.oneOf('all', 'none') : is.listOf(scalar))(value);
const statistics = is.listOf(tuple(is.string, is.amount, is.amount, is.listOf(tuple(is.string, is.amount))));
const page = is.shape(
  { size: is.count },
  {
    past: is.shape({ keys: is.listOf(sortKey), tie }),
    reverse: is.boolean,
    minScore: number,
    hitsOnly: is.boolean,
  },
);

const scale = tuple(is.amount, is.amount);
const found = is.listOf(is.shape({ tie: is.listOf(scalar, 1), score: is.amount }));
const ranking = is.shape(
  { name: is.oneOf('rank'), found },
  { fusion: is.shape({ words: scale, vectors: scale }), scoresOnly: is.boolean },
);
const finding = is.shape({ name: is.oneOf('find') });
const stage: is.Check = (value) => (is.isRecord(value) && value.name === 'find' ? finding : ranking)(value);
const nearest = is.shape(
  { field: is.string, exact: is.boolean, weight: is.between(0, 1), stage },
  { vector: checkVector },
);

/** What is `anything` here is left to `compileRequest`. */
const compiledRequest = is.shape(
  {
    now: is.between(0, LAST_MS),
    query: is.satisfying('a query', is.isRecord),
    selections: is.listOf(is.shape({ field: is.string, query: is.anything })),
    sort: is.listOf(is.anything, 1),
    boostBy: is.listOf(is.shape({ field: is.string, weight: is.amount }, { halfLifeMs: is.between(1e-6, Infinity) })),
  },
  {
    nearest,
    vectors: is.boolean,
    ...Object.fromEntries(
      ['timeZone', 'searchFields', 'limit', 'offset', 'count', 'explain', 'locations', 'fields', 'distinct']
        .concat('aggregations', 'stats', 'highlight', 'reading')
        .map((key) => [key, is.anything]),
    ),
  },
);

function call(required: Record<string, is.Check>, optional: Record<string, is.Check> = {}): is.Check {
  const envelope = { version: is.anything, step: is.anything, timeoutMs: is.amount };
  return is.shape({ ...envelope, ...required }, { release: strings, ...optional });
}

const pinCall = { index: is.string, allowPartial: is.boolean, via: strings };
const pinId = is.satisfying('a UUID', (id) => typeof id === 'string' && id.length === 36);
const pinRequest = is.shape({ ...pinCall, id: pinId, layout: is.string });
const pin: is.Check = (value) => (is.isRecord(value) ? pinRequest : is.string)(value);

function searchCall(required: Record<string, is.Check>, optional: Record<string, is.Check> = {}): is.Check {
  const start = is.shape({ request: compiledRequest, allowPartial: is.boolean }, { hidings });
  return call({ pin, search: is.count, ...required }, { start, ...optional });
}

const CALLS: Record<Step, is.Check> = {
  ping: call({}, { renew: strings }),
  pin: call(pinCall, { knownFields: is.string }),
  check: call({ pin }),
  statistics: searchCall({}),
  query: searchCall({ statistics, page, pageNumber: is.count, prefetch: is.boolean }, { guessed: is.string }),
  fetch: searchCall({ statistics, places: is.listOf(tuple(is.count, is.count)) }),
  documents: call({ pin, ids: strings }, { hidings }),
  embed: call({ pin, field: is.string, text: is.string }),
  suggestions: call(
    { pin, kind: is.oneOf('complete', 'correct'), word: is.string },
    { field: is.string, filter: compiledRequest, hidings },
  ),
};
const checkHead = is.shape({ step: is.oneOf(...Object.keys(CALLS)) });

/** Checks the shape of a call. The requests in it are held to the limits by `recompile`. */
export function parseCall(text: string): Call {
  const body = parseJson(text);
  if (!is.isRecord(body) || body.version !== PROTOCOL_VERSION) {
    throw new CallaError('BAD_QUERY', `This gateway speaks version ${PROTOCOL_VERSION} of the shard protocol only.`);
  }
  is.checkInput('call', { step: body.step }, checkHead);
  is.checkInput('call', body, CALLS[body.step as Step]);
  return body as unknown as Call;
}

/** The keys that are compiled again. The compiler sees to it that a new one is not left out. */
type Compiled = Exclude<keyof CompiledRequest, 'now' | 'query' | 'selections' | 'nearest' | 'vectors' | 'reading'>;

/** Puts a request that another gateway compiled through the checks and limits of one from a client. */
export function recompile(request: CompiledRequest, limits: Limits, { hidings = [] }: Hidings): CompiledRequest {
  const { query, selections, boostBy, nearest, stats } = request;
  const asked: SearchRequest & Record<Compiled, unknown> = {
    timeZone: request.timeZone,
    searchFields: request.searchFields,
    limit: request.limit,
    offset: request.offset,
    count: request.count,
    explain: request.explain,
    locations: request.locations,
    fields: request.fields,
    distinct: request.distinct,
    aggregations: request.aggregations,
    highlight: request.highlight,
    boostBy: boostBy.map(({ field, weight }) => ({ field, weight })),
    // The gateway that asks orders and pages the rows.
    stats: stats && { by: stats.by, figures: stats.figures },
    sort: stats ? [] : request.sort,
  };
  const { compiled } = compileRequest(asked, { limits, hasField: () => false });
  // Joining the parts of a request, and then a key's filter, adds a level and perhaps an `all` each time. So does `nearest`, twice.
  const added = nearest ? 6 : 2;
  const validator = new QueryValidator(
    { ...limits, nesting: limits.nesting + added, clauses: limits.clauses + added },
    hidings.length,
  );
  validator.validate(query, 'query');
  for (const selection of selections) validator.validate(selection.query, 'select');
  Object.assign(compiled, { now: request.now, query, selections, boostBy, nearest });
  if (request.vectors !== undefined) compiled.vectors = request.vectors;
  if (request.reading === true) compiled.reading = true;
  return compiled;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new CallaError('BAD_QUERY', 'The body is not JSON. This address is for other Calla gateways.', { cause });
  }
}
