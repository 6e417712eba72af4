import { compilePlan } from '../../engine/matcher/compilePlan.js';
import { planQuery } from '../../engine/plan/planQuery.js';
import { isWithin } from '../../engine/schema/dottedNames.js';
import type { Field, FieldValues } from '../../engine/schema/Field.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import { isAnalysed } from '../../engine/types/fieldTypes.js';
import { twinTypeOfValue } from '../../engine/types/twins.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { NestedQuery, Query } from '../../grammar/Query.js';
import { fieldsOf, nodesOf, rewriteQuery, usesDefaultFields } from '../../grammar/walkQuery.js';
import { compileFor } from './matchesIn.js';

const MOST_CHOICES = 4096;
/** A text is analysed anew for each choice from the other fields, and all of that is one step. */
const MOST_REREAD_CHARACTERS = 1 << 20;

/** One value, as the index holds it: in its field, and perhaps in a twin too. */
type Held = FieldValues[];

/** What a part of a guard reads. */
interface Reading {
  names: readonly string[];
  readsDefaultFields: boolean;
  /** Where words without a field stand between brackets, and so read every text. */
  searchedPaths: readonly string[];
  hides?: readonly string[];
}

/**
 * A guard matches a document if any one value of a field does. This asks the rest: that it match whichever single
 * value is chosen from each field that it reads.
 */
export class StrictGuard {
  private readonly nested: readonly NestedQuery[];
  private readonly readings: readonly Reading[];
  private compiled: { mapping: Mapping; matches: ReturnType<typeof compilePlan> } | undefined;

  constructor(private readonly guard: Query) {
    this.nested = nodesOf(guard).filter((node) => node.type === 'nested');
    this.readings = readingsOf(guard);
  }

  /** Throws `FORBIDDEN`. `mapping` has all the fields of `document`. */
  check({ id, fields, arrays }: MappedDocument, mapping: Mapping): void {
    const read = new Map<string, Held[]>();
    // A negation between brackets asks whether there is an object at all, which any of its fields may show.
    const beside: FieldValues[] = [];
    for (const each of fields) {
      const owner = ownerOf(each.field.name, mapping);
      if (this.reads(owner, each.field, mapping))
        read.set(owner, (read.get(owner) ?? []).concat(valuesOf(each, mapping)));
      else if (this.nested.some(({ path }) => isWithin(owner, path)))
        beside.push({ ...each, values: each.values.slice(0, 1) });
    }
    const several = [
      ...[...read].filter(([, values]) => values.length > 1).map(([name]) => name),
      ...arrays.map(({ path }) => path).filter((array) => this.nested.some(({ path }) => isWithin(path, array))),
    ];
    if (several.length === 0) return;
    const refuse = (why: string): CallaError => {
      const names = several.map((name) => JSON.stringify(name)).join(', ');
      return new CallaError('FORBIDDEN', `The document ${JSON.stringify(id)} has several values of ${names}, ${why}`);
    };
    const lists = [...read.values()].filter((values) => values.length > 0);
    const choices = lists.reduce((product, values) => product * values.length, 1);
    if (choices > MOST_CHOICES) {
      throw refuse(`in over ${MOST_CHOICES} combinations, too many to check against the filter. Give fewer.`);
    }
    const reread = lists.reduce((sum, values) => sum + charactersOf(values) * (choices / values.length - 1), 0);
    if (reread > MOST_REREAD_CHARACTERS) {
      throw refuse('in too many combinations with long text to check against the filter. Give fewer or shorter ones.');
    }
    const matches = this.testFor(mapping);
    for (let choice = 0; choice < choices; choice++) {
      if (!matches({ id, fields: [...chosen(lists, choice), ...beside], arrays: [] })) {
        throw refuse('and not all are inside the filter of this write. Leave the others out.');
      }
    }
  }

  /** Whether the guard matches in the ordinary way, by any value. */
  matches(document: MappedDocument, mapping: Mapping): boolean {
    return this.testFor(mapping)(document);
  }

  private reads(owner: string, field: Field, whole: Mapping): boolean {
    return this.readings.some(({ names, readsDefaultFields, searchedPaths, hides }) => {
      const mapping = hides ? whole.without(hides) : whole;
      if (mapping.hides(owner)) return false;
      return (
        names.some((name) => ownerOf(name, whole) === owner) ||
        (isAnalysed(field) && searchedPaths.some((path) => isWithin(owner, path))) ||
        (readsDefaultFields && mapping.defaultFields.some(({ field }) => field.name === owner))
      );
    });
  }

  private testFor(mapping: Mapping): ReturnType<typeof compilePlan> {
    if (this.compiled?.mapping !== mapping) {
      const { limits } = mapping;
      const request = compileFor({ mapping, limits }, { query: this.guard });
      const plan = planQuery(request.query, mapping, { ...request, limits });
      this.compiled = { mapping, matches: compilePlan(plan) };
    }
    return this.compiled.matches;
  }
}

/** A part that is blind to some fields has a reading of its own, or a refusal would tell how many values they have. */
function readingsOf(guard: Query): Reading[] {
  const readings: Reading[] = [];
  const add = (part: Query, hides?: readonly string[]): void => {
    const searched = nodesOf(part).flatMap((node) =>
      node.type === 'nested' && usesDefaultFields(node.query) ? node.path : [],
    );
    readings.push({
      names: fieldsOf(part),
      readsDefaultFields: usesDefaultFields(part),
      searchedPaths: searched,
      hides,
    });
  };
  const rest = rewriteQuery(guard, (node, prefix) => {
    if (node.type !== 'bool' || node.hides === undefined || prefix !== '') return node;
    add(node, node.hides);
    return { type: 'all' };
  });
  add(rest);
  return readings;
}

/** The field that a name is the twin of, or else the name itself. */
function ownerOf(name: string, mapping: Mapping): string {
  return mapping.ownerOf(mapping.field(name)) ?? name;
}

/** The distinct values. Those of a twin come with the text that spells them, but for points, which have none. */
function valuesOf({ field, values }: FieldValues, mapping: Mapping): Held[] {
  if (field.type !== 'geo' && ownerOf(field.name, mapping) !== field.name) return [];
  return [...new Map(values.map((value) => [String(value), value])).values()].map((value) => {
    const type = mapping.isMixed(field) ? twinTypeOfValue(value) : undefined;
    const twin = type && mapping.twin(field, type);
    const typed = twin?.read(value);
    return [{ field, values: [value] }, ...(typed === undefined ? [] : [{ field: twin, values: [typed] }])] as Held;
  });
}

function charactersOf(values: readonly Held[]): number {
  return values.reduce((sum, [{ values }]) => sum + values[0].length, 0);
}

/** One value of each field. `choice` counts through all the ways, with a digit for each field. */
function chosen(lists: readonly Held[][], choice: number): FieldValues[] {
  let rest = choice;
  return lists.flatMap((values) => {
    const at = rest % values.length;
    rest = Math.floor(rest / values.length);
    return values[at];
  });
}
