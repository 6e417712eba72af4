import { CallaError } from '../../grammar/CallaError.js';
import { type QueryContext, splitBoost } from '../../grammar/CompiledRequest.js';
import { shown } from '../../grammar/Input.js';
import { type Limits, overLimit } from '../../grammar/limits.js';
import type { BoolQuery } from '../../grammar/Query.js';
import type { Field } from '../schema/Field.js';
import type { Mapping } from '../schema/Mapping.js';
import { isAnalysed, serves } from '../types/fieldTypes.js';

export interface PlanContext extends QueryContext {
  limits: Limits;
  warn?(message: string): void;
  /** Treats every range as `lenient`. */
  lenient?: boolean;
  /** That of the request. */
  reading?: boolean;
}

/** Where a node looks: in a field or, without one, in the ids. `boost` is the node's times the field's. */
export interface Target {
  readonly field: Field | undefined;
  readonly boost: number;
}

/** A list of many bad values is not worth a warning for each. */
const MOST_WARNINGS = 10;

/** A word without a field is looked up in every default field. The most clauses can have this many each. */
export const FIELDS_PER_CLAUSE = 32;

/** What the nodes of one query share while they are planned. */
export class Planning {
  /** That of the nested condition being planned, from which fields are named; or nothing. */
  path = '';
  /** What the node being planned sees. */
  mapping: Mapping;
  private words = 0;
  private lookups = 0;
  private isQuiet = false;
  private warnings: Set<string> | undefined;

  constructor(
    private readonly given: Mapping,
    readonly context: PlanContext,
  ) {
    this.mapping = given;
  }

  /** The named field if it can be searched, or with no name, the default fields or the text of the element. */
  targets(name: string | undefined, boost: number): Target[] {
    if (name !== undefined) return this.named(name, boost);
    if (this.path !== '') {
      const fields = this.fieldsOfPath().filter((field) => isAnalysed(field) && field.indexed);
      this.addLookups(1, fields.length);
      return fields.map((field) => ({ field, boost }));
    }
    const { searchFields } = this.context;
    this.addLookups(1, (searchFields ?? this.mapping.defaultFields).length);
    if (searchFields === undefined) {
      for (const warning of this.mapping.defaultFieldWarnings) this.warn(warning);
      return this.mapping.defaultFields.map((each) => ({ field: each.field, boost: boost * each.boost }));
    }
    const targets: Target[] = [];
    for (const entry of searchFields) {
      const split = this.mapping.field(entry) ? { name: entry, boost: 1 } : splitBoost(entry);
      targets.push(...this.named(split.name, boost * split.boost));
    }
    return targets;
  }

  /** Plans the clauses of a node that hides fields, or sees past their hiding. Warnings would name what it sees. */
  within<T>({ hides, seesPast = 0 }: BoolQuery, plan: () => T): T {
    const { mapping, isQuiet } = this;
    if (seesPast > 0) this.mapping = this.given;
    for (let i = 0; i < seesPast; i++) this.mapping = this.mapping.hiding?.wider ?? this.mapping;
    if (hides !== undefined) this.mapping = this.mapping.without(hides);
    this.isQuiet ||= seesPast > 0;
    const planned = plan();
    this.mapping = mapping;
    this.isQuiet = isQuiet;
    return planned;
  }

  fieldsOfPath(): Field[] {
    return this.mapping.fields.filter(({ name }) => name.startsWith(`${this.path}.`));
  }

  /** Analysis can turn one clause into many, which count towards the same limit. */
  addWords(count: number): void {
    const { limits } = this.context;
    this.words += count;
    if (this.words > limits.clauses) throw overLimit(limits, 'clauses', 'The number of words in the query');
  }

  /** Counts words that are each looked up in `fields` fields. Those that have one are bounded as clauses or values. */
  addLookups(words: number, fields: number): void {
    if (fields > 1) this.lookups += words * fields;
    const most = FIELDS_PER_CLAUSE * this.context.limits.clauses;
    if (this.lookups <= most) return;
    const fault = `The query's words times their ${fields} fields are over ${most}, ${FIELDS_PER_CLAUSE} times limits.clauses.`;
    throw new CallaError('LIMIT', `${fault} Name fewer fields, in searchFields or the schema's defaultFields.`);
  }

  warn(message: string): void {
    this.warnings ??= new Set();
    if (this.isQuiet || this.warnings.has(message) || this.warnings.size >= MOST_WARNINGS) return;
    this.warnings.add(message);
    this.context.warn?.(message);
  }

  private named(name: string, boost: number): Target[] {
    if (name === '_id') return [{ field: undefined, boost }];
    const field = this.mapping.field(name);
    if (field === undefined) {
      const { takesAny, fieldCount, limits } = this.mapping;
      if (takesAny && fieldCount >= limits.fields) {
        this.warn(
          `An index has reached limits.fields, ${limits.fields}, so ${shown(name)} may be stored there and not indexed.`,
        );
      }
      return [];
    }
    if (field.indexed) return [{ field, boost }];
    this.warn(`${shown(name)} is not indexed, so a condition on it matches nothing.`);
    return [];
  }
}

/** Whether a target's terms are as people spell them: text, keywords or ids. */
export function isSpelt({ field }: Target): boolean {
  return field === undefined || serves(field, 'spelling');
}

/** Text in the case and accents of a target's terms. */
export function folded({ field }: Target, text: string): string {
  return isAnalysed(field) ? field.analyzer.normalize(text) : text;
}
