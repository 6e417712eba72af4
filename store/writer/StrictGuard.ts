import { compilePlan } from '../../engine/matcher/compilePlan.js';
import { planQuery } from '../../engine/plan/planQuery.js';
import type { FieldValues } from '../../engine/schema/Field.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import { fieldsOf, usesDefaultFields } from '../../grammar/walkQuery.js';
import { compileFor } from './matchesIn.js';

const MOST_CHOICES = 4096;

/**
 * A guard matches a document if any one value of a field does. This asks the rest: that it match whichever single
 * value is chosen from each field that it reads.
 */
export class StrictGuard {
  private readonly names: ReadonlySet<string>;
  private readonly readsDefaultFields: boolean;
  private compiled: { mapping: Mapping; matches: ReturnType<typeof compilePlan> } | undefined;

  constructor(private readonly guard: Query) {
    this.names = new Set(fieldsOf(guard));
    this.readsDefaultFields = usesDefaultFields(guard);
  }

  /** Throws `FORBIDDEN`. `mapping` has all the fields of `document`. */
  check({ id, fields }: MappedDocument, mapping: Mapping): void {
    const read = fields.filter(({ field }) => this.reads(field.name, mapping)).map(withoutRepeats);
    const lists = read.filter(({ values }) => values.length > 1);
    if (lists.length === 0) return;
    const refuse = (why: string): CallaError => {
      const names = lists.map(({ field }) => JSON.stringify(field.name)).join(', ');
      return new CallaError('FORBIDDEN', `The document ${JSON.stringify(id)} has several values of ${names}, ${why}`);
    };
    const choices = lists.reduce((product, { values }) => product * values.length, 1);
    if (choices > MOST_CHOICES) {
      throw refuse(`in over ${MOST_CHOICES} combinations, too many to check against the filter. Give fewer.`);
    }
    const matches = this.testFor(mapping);
    for (let choice = 0; choice < choices; choice++) {
      if (!matches({ id, fields: chosen(read, choice), arrays: [] })) {
        throw refuse('and not all are inside the filter of this write. Leave the others out.');
      }
    }
  }

  /** Whether the guard matches in the ordinary way, by any value. */
  matches(document: MappedDocument, mapping: Mapping): boolean {
    return this.testFor(mapping)(document);
  }

  private reads(name: string, mapping: Mapping): boolean {
    return (
      this.names.has(name) ||
      (this.readsDefaultFields && mapping.defaultFields.some(({ field }) => field.name === name))
    );
  }

  private testFor(mapping: Mapping): ReturnType<typeof compilePlan> {
    if (this.compiled?.mapping !== mapping) {
      const { limits } = mapping;
      const request = compileFor({ mapping, limits }, { query: this.guard });
      const plan = planQuery(request.query, mapping, { ...request, limits, warn: () => {} });
      this.compiled = { mapping, matches: compilePlan(plan) };
    }
    return this.compiled.matches;
  }
}

function withoutRepeats({ field, values }: FieldValues): FieldValues {
  return { field, values: [...new Map(values.map((value) => [String(value), value])).values()] } as FieldValues;
}

/** One value of each field. `choice` counts through all the ways, with a digit for each field. */
function chosen(fields: readonly FieldValues[], choice: number): FieldValues[] {
  let rest = choice;
  return fields.map(({ field, values }) => {
    const at = rest % values.length;
    rest = Math.floor(rest / values.length);
    return { field, values: values.slice(at, at + 1) };
  });
}
