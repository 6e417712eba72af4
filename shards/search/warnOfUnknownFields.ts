import { fieldsOfAggregations } from '../../engine/aggregations/fieldsOfAggregations.js';
import { serves } from '../../engine/types/fieldTypes.js';
import { type CompiledRequest, splitBoost } from '../../grammar/CompiledRequest.js';
import { quote } from '../../grammar/lql/spelling.js';
import { unquotedNames } from '../../grammar/lql/unquotedNames.js';
import { nearestName } from '../../grammar/nearestName.js';
import { fieldsOfStats } from '../../grammar/stats/Stats.js';
import { nodesOf } from '../../grammar/walkQuery.js';
import type { FieldInfo, ShardReader } from '../Shard.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** Finding the nearest name reads every field, so only this many unknown ones get a warning each. */
const MOST_NAMED = 10;

/** Adds a warning for each field that the request names and no member has. */
export function warnOfUnknownFields(request: CompiledRequest, reader: ShardReader, warnings: string[], lql = ''): void {
  const { fields } = reader;
  const unknown = new UnknownFields(fields);
  for (const node of nodesOf(request.query)) if ('field' in node && node.field !== undefined) unknown.check(node.field);
  for (const { field } of request.sort) if (field !== '_score') unknown.check(field);
  for (const { field } of request.selections) unknown.check(field);
  for (const { field } of request.boostBy) unknown.check(field);
  if (request.nearest !== undefined) unknown.check(request.nearest.field);
  if (request.distinct !== undefined) unknown.check(request.distinct);
  if (request.aggregations !== undefined)
    for (const name of fieldsOfAggregations(request.aggregations)) unknown.check(name);
  if (request.stats !== undefined) for (const name of fieldsOfStats(request.stats)) unknown.check(name);
  if (request.searchFields !== undefined) {
    for (const name of request.searchFields) if (!fields.has(name)) unknown.check(splitBoost(name).name);
  }
  if (request.highlight?.fields !== undefined) for (const name of request.highlight.fields) unknown.check(name);
  if (request.fields !== undefined) {
    for (const name of request.fields) {
      if (!fields.has(name) && name !== reader.idField && !isPartOfDocument(name, fields)) unknown.check(name);
    }
  }
  if (unknown.names === undefined && warnings.length === 0) return;

  // Without its quotes, a name is read as words and a field of one word, or it turns its clause into words.
  for (const name of unquotedNames(lql, fields.keys()).slice(0, MOST_NAMED)) {
    warnings.push(`A name with a space needs quotes. For the field, write ${quote(name)}.`);
    const words = name.toLowerCase().split(' ');
    for (const part of unknown.names ?? []) if (words.includes(part.toLowerCase())) unknown.names?.delete(part);
  }
  const names = [...(unknown.names ?? [])];
  for (const name of names.slice(0, MOST_NAMED)) {
    warnings.push(
      name === reader.idField
        ? `${JSON.stringify(name)} holds the id, and is not a field of the schema. Search and sort by _id.`
        : unknownFieldMessage(name, fields),
    );
  }
  if (names.length > MOST_NAMED) warnings.push(`${names.length - MOST_NAMED} more fields of the request do not exist.`);
}

export function unknownFieldMessage(name: string, fields: Fields): string {
  const nearest = nearestName(name, fields.keys());
  return `There is no field ${JSON.stringify(name)}.${nearest === undefined ? '' : ` Did you mean ${JSON.stringify(nearest)}?`}`;
}

class UnknownFields {
  /** Made only when needed: nearly every request has none. */
  names: Set<string> | undefined;

  constructor(private readonly fields: Fields) {}

  check(name: string): void {
    if (this.fields.has(name) || name === '_id') return;
    this.names ??= new Set();
    this.names.add(name);
  }
}

/** The objects that hold fields: `maker` for `maker.city`. */
const parentsByFields = new WeakMap<Fields, Set<string>>();

/** A hit may also be cut to an object that holds fields, or to a part of a point. */
function isPartOfDocument(name: string, fields: Fields): boolean {
  const dot = name.lastIndexOf('.');
  if (dot > 0 && serves(fields.get(name.slice(0, dot)), 'places')) return true;
  let parents = parentsByFields.get(fields);
  if (parents === undefined) {
    parents = new Set(
      [...fields.keys()].flatMap((field) => Array.from(field.matchAll(/\./g), ({ index }) => field.slice(0, index))),
    );
    parentsByFields.set(fields, parents);
  }
  return parents.has(name);
}
