import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import { isRecord, shown } from '../../grammar/Input.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import { isRelative } from '../../grammar/time/relativeSpan.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { fieldsOf, nodesOf, usesDefaultFields } from '../../grammar/walkQuery.js';
import type { Plan } from '../plan/Plan.js';
import { planQuery } from '../plan/planQuery.js';
import type { Plugins } from '../plugins/Plugins.js';
import { DocumentReader } from '../schema/DocumentReader.js';
import { asJson, isWithin } from '../schema/dottedNames.js';
import { Mapping } from '../schema/Mapping.js';
import { documentId } from '../schema/mapDocument.js';
import type { Schema } from '../schema/Schema.js';
import { splitTwin } from '../types/twins.js';
import { compilePlan } from './compilePlan.js';

export interface MatcherOptions {
  /** Default: every field is mapped by its value in the document at hand. */
  schema?: Schema;
  /** @internal In place of `schema`, `plugins` and `limits`. */
  mapping?: Mapping;
  /** From `loadPlugins`. */
  plugins?: Plugins;
  limits?: Partial<Limits>;
  variables?: Record<string, unknown>;
  timeZone?: string;
  /** Fixes `now`, in milliseconds since 1970. By default it follows the clock. */
  now?: number;
}

const MATCHER_OPTIONS: OptionNames<MatcherOptions> = {
  schema: 0,
  mapping: 0,
  plugins: 0,
  limits: 0,
  variables: 0,
  timeZone: 0,
  now: 0,
};

const MOST_SHAPES = 256;
const MOST_WARNINGS = 100;

/** Compiles LQL, a query tree or a request, to test documents one at a time without an index. */
export function createMatcher(query: string | Query | SearchRequest, options: MatcherOptions = {}): Matcher {
  warnOfUnknownOptions('createMatcher', MATCHER_OPTIONS, options);
  const mapping = options.mapping ?? Mapping.of(options.schema, options);
  const { variables, timeZone } = options;
  const request = typeof query === 'string' ? { lql: query } : isTree(query) ? { query } : query;
  const { compiled, warnings, pin, like } = compileRequest(
    isRecord(request) ? { variables, timeZone, ...request } : request,
    {
      limits: mapping.limits,
      hasField: (name) => mapping.dynamic || mapping.field(name) !== undefined,
    },
  );
  if (pin !== undefined || like !== undefined || compiled.nearest !== undefined) {
    throw new CallaError(
      'UNSUPPORTED',
      'A matcher sees one document at a time, and so has no "nearest", "like" or "pin". Search an index.',
    );
  }
  if (compiled.stats) throw new CallaError('UNSUPPORTED', 'stats needs an index: here each document is tested alone.');
  return new Matcher(compiled, mapping, warnings, options.now);
}

/** Each answer depends on that document alone: a field may be a number in one, and text in the next. */
export class Matcher {
  private readonly query: Query;
  /** The only fields that matter, if they are known. */
  private readonly names: string[] | undefined;
  private readonly readsIds: boolean;
  private readonly readsElements: boolean;
  /** @internal */
  readonly followsClock: boolean;
  /** By the names and types of the dynamic fields in a document. */
  private readonly tests = new Map<string, ReturnType<typeof compilePlan>>();
  private now: number;

  /** @internal */
  constructor(
    private readonly request: CompiledRequest,
    private readonly mapping: Mapping,
    /** Grows as documents show a condition to be of the wrong type. */
    readonly warnings: string[],
    now: number | undefined,
  ) {
    this.query = { type: 'bool', filter: [request.query, ...request.selections.map(({ query }) => query)] };
    const nodes = nodesOf(this.query);
    const names = fieldsOf(this.query);
    const usesDefaults = usesDefaultFields(this.query);
    this.readsElements = nodes.some(({ type }) => type === 'nested');
    this.names =
      usesDefaults || this.readsElements || names.some((name) => mapping.field(name)?.definition.from)
        ? undefined
        : names.flatMap((name) => [name, (mapping.takesAny && splitTwin(name)?.base) || name]);
    this.readsIds = nodes.some(({ type }) => type === 'ids') || names.includes('_id') || !!request.searchFields;
    this.followsClock = now === undefined && nodes.some((node) => Object.values(node).some(isRelative));
    this.now = now ?? request.now;
    this.tests.set('', this.compile(mapping));
  }

  /** Throws `BAD_DOCUMENT` if a value that the query may read does not fit its field. */
  matches(given: unknown): boolean {
    const document = asJson(given);
    if (!isRecord(document)) {
      throw new CallaError(
        'BAD_DOCUMENT',
        `A document is ${shown(document)}, not a JSON object. Give an object of fields.`,
      );
    }
    if (this.followsClock && Date.now() !== this.now) {
      this.now = Date.now();
      this.tests.clear();
    }
    const reader = new DocumentReader(this.mapping);
    const fields = reader.read(this.relevantPart(document));
    const arrays = this.readsElements ? reader.arrays() : [];
    let shape = '';
    for (const { field } of fields) {
      if (!this.mapping.field(field.name)) shape += `${field.type} ${field.name.length} ${field.name}`;
    }
    let test = this.tests.get(shape);
    if (test === undefined) {
      if (this.tests.size >= MOST_SHAPES) this.tests.clear();
      test = this.compile(reader.grownMapping());
      this.tests.set(shape, test);
    }
    return test({ id: this.readsIds ? documentId(this.mapping, document) : undefined, fields, arrays });
  }

  private relevantPart(document: Document): Document {
    const { names } = this;
    if (names === undefined) return document;
    return Object.fromEntries(Object.entries(document).filter(([key]) => names.some((name) => isWithin(name, key))));
  }

  private compile(mapping: Mapping): ReturnType<typeof compilePlan> {
    return compilePlan(this.plan(mapping));
  }

  /** @internal */
  plan(mapping: Mapping): Plan {
    const { warnings, now } = this;
    const { timeZone, searchFields } = this.request;
    const warn = (message: string): void => {
      if (warnings.length < MOST_WARNINGS && !warnings.includes(message)) warnings.push(message);
    };
    // One odd document in a stream must not make the query an error.
    const lenient = mapping !== this.mapping;
    return planQuery(this.query, mapping, { now, timeZone, searchFields, limits: mapping.limits, warn, lenient });
  }
}

function isTree(query: Query | SearchRequest): query is Query {
  return isRecord(query) && 'type' in query;
}
