import { NO_PLUGINS } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import { aggregate } from './scan/aggregate.js';
import { liftOf } from './scan/liftOf.js';
import { likeness } from './scan/likeness.js';
import { Row } from './scan/Row.js';
import { isBetween, scorerOf } from './scan/scorerOf.js';
import { sortMatches } from './scan/sortMatches.js';
import { tabulate } from './scan/tabulate.js';
import { Words } from './scan/Words.js';

const ANY_INDEX = { asymmetricMatch: (name) => typeof name === 'string' };

const scoresBy = (sort) => sort.some((key) => (key.field ?? key) === '_score');

/** For each field of `select`, a test of a row. */
function selectionsOf(select, { fields, timeZone }) {
  return Object.entries(select).map(([name, choices]) => {
    const isTicked = (value) =>
      choices.some((choice) =>
        typeof choice === 'object' ? isBetween(fields.get(name), value, choice, timeZone) : value === choice,
      );
    return { name, passes: (row) => row.field(name).values.some(isTicked) };
  });
}

function pinnedFirst(matches, pin = []) {
  const placeOf = ({ row }) => (pin.includes(row.id) ? pin.indexOf(row.id) : pin.length);
  return matches.toSorted((a, b) => placeOf(a) - placeOf(b));
}

/** The first match for each value of a field. Those without a value are one group. */
function firstOfEach(matches, field) {
  const seen = new Set();
  return matches.filter(({ row }) => {
    const [value] = row.field(field).values;
    return !seen.has(value) && seen.add(value);
  });
}

/**
 * What an index must answer, worked out the slow and obvious way: an array of documents in the order of writing,
 * scanned for every search. It takes the engine's analyzers, and nothing else of it.
 */
export class Model {
  #rows = [];
  #fields = new Map();
  #defaultFields;
  #words = new Map();

  /** `schema` declares every field, and the default ones. */
  constructor(schema) {
    const mapping = Mapping.of(schema, { plugins: NO_PLUGINS, limits: DEFAULT_LIMITS });
    for (const [name, field] of Object.entries(schema.fields)) {
      this.#fields.set(name, { ...field, name, analyzer: mapping.field(name).analyzer });
    }
    this.#defaultFields = schema.defaultFields;
  }

  /** The live documents, oldest first. */
  get documents() {
    return this.#rows.map((row) => row.document);
  }

  put(documents) {
    const last = new Map(documents.map((document) => [document.id, document]));
    this.delete([...last.keys()]);
    for (const document of documents) {
      if (last.get(document.id) === document) this.#rows.push(new Row(document, this.#fields));
    }
    return this;
  }

  delete(ids) {
    const gone = new Set(ids);
    this.#rows = this.#rows.filter((row) => !gone.has(row.id));
    this.#words.clear();
    return this;
  }

  /** Takes a request with a query tree and no cursor. Hits are `{id, score}`. */
  search(request) {
    if (request.stats !== undefined) return this.#table(request);
    const { sort = ['_score'], offset = 0, limit = 10, count = true, distinct, aggregations = {} } = request;
    const context = this.#contextOf(request);
    const unselected = this.#matches(request, context, scoresBy(sort));
    const selections = selectionsOf(request.select ?? {}, context);
    const selectedBut = (own) =>
      unselected.filter(({ row }) => selections.every(({ name, passes }) => name === own || passes(row)));

    const matches = selectedBut(undefined);
    const sorted = pinnedFirst(sortMatches(matches, sort), request.pin);
    const ranked = distinct === undefined ? sorted : firstOfEach(sorted, distinct);
    context.topHits = ({ size = 3, sort: own = ['_score'] }, rows) => {
      const inside = this.#matches(request, context, scoresBy(own)).filter(({ row }) => rows.includes(row));
      const first = pinnedFirst(sortMatches(inside, own), request.pin).slice(0, size);
      return first.map(({ row, score }) => ({ id: row.id, index: ANY_INDEX, score, fields: {} }));
    };
    const rowsFor = ({ field }) => selectedBut(field).map(({ row }) => row);
    return {
      total: count ? matches.length : undefined,
      groups: count && distinct !== undefined ? ranked.length : undefined,
      maxScore:
        scoresBy(sort) && matches.length > 0
          ? matches.reduce((best, { score }) => Math.max(best, score), 0)
          : undefined,
      hits: ranked.slice(offset, offset + limit).map(({ row, score }) => ({ id: row.id, score })),
      hasNextPage: ranked.length > offset + limit,
      aggregations: Object.fromEntries(
        Object.entries(aggregations).map(([name, aggregation]) => [
          name,
          aggregate(aggregation, rowsFor(aggregation), context),
        ]),
      ),
    };
  }

  #table(request) {
    const context = this.#contextOf(request);
    const selections = selectionsOf(request.select ?? {}, context);
    const rows = this.#matches(request, context, false).map(({ row }) => row);
    const selected = rows.filter((row) => selections.every(({ passes }) => passes(row)));
    const withoutHits = this.search({ ...request, stats: undefined, sort: ['_id'], limit: 0 });
    return { ...withoutHits, ...tabulate(request, selected, context) };
  }

  #matches({ query, like, filter, boostBy = [] }, context, scored) {
    // Beside `like`, a plain `all` is as no query.
    const isIdle = like && query?.type === 'all' && query.boost === undefined;
    const must = [!isIdle && query, like && likeness(like.id, this.#rows, context)].filter(Boolean);
    const asked = must.length > 1 ? { type: 'bool', must } : (must[0] ?? { type: 'all' });
    const scorer = scorerOf(filter ? { type: 'bool', must: [asked], filter: [filter] } : asked, context);
    const now = Date.now();
    const matches = [];
    for (const row of this.#rows) {
      const score = scorer(row);
      if (score === undefined) continue;
      matches.push({ row, score: scored ? Math.fround(Math.fround(score) * liftOf(row, boostBy, now)) : 0 });
    }
    return matches;
  }

  #contextOf({ timeZone = 'UTC', searchFields = this.#defaultFields }) {
    const words = (field) => {
      if (!this.#words.has(field)) this.#words.set(field, new Words(field, this.#rows));
      return this.#words.get(field);
    };
    return { fields: this.#fields, defaultFields: searchFields, timeZone, words };
  }
}
