import { asJson } from '../../engine/schema/dottedNames.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { documentId, isDocument } from '../../engine/schema/mapDocument.js';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord, shown } from '../../grammar/Input.js';
import { parseConditions } from '../../grammar/lql/parseLql.js';
import type { Query } from '../../grammar/Query.js';
import { fieldsOf, nodesOf } from '../../grammar/walkQuery.js';
import { Pacer } from '../Pacer.js';
import { type Batch, textOfId } from '../Write.js';

/** Each is a search, for which other writes wait. */
const MOST_CONDITIONS = 1000;

/** Those of `ids` whose stored documents match every one of `conditions`. */
export type Meeting = (conditions: Query[], ids: string[]) => Promise<ReadonlySet<string>>;

/** Judges each `onlyIf` on the documents as they are before the batch. Gives the refusals, by their operations' places. */
export async function unmetConditions(
  { operations, onlyIf }: Pick<Batch, 'operations' | 'onlyIf'>,
  mapping: Mapping,
  meeting: Meeting,
): Promise<Map<number, CallaError>> {
  const unmet = new Map<number, CallaError>();
  const conditioned = operations.filter((operation) => ownCondition(operation) !== undefined).length;
  if (onlyIf === undefined && conditioned === 0) return unmet;
  checkConditionCount(conditioned);

  async function judge(conditions: Query[], positions: ReadonlyMap<string, number>): Promise<void> {
    const met = await meeting(conditions, [...positions.keys()]);
    const failed = [...positions].filter(([id]) => !met.has(id));
    const unknown = failed.length > 0 ? unknownField({ type: 'bool', filter: conditions }, mapping) : undefined;
    for (const [id, position] of failed) unmet.set(position, conflict(id, unknown));
  }

  const shared = onlyIf === undefined ? [] : [queryOf(onlyIf, mapping)];
  const underShared = new Map<string, number>();
  const seen = new Set<string>();
  const pacer = new Pacer();
  for (const [position, operation] of operations.entries()) {
    const id = targetOf(operation, mapping);
    const own = ownCondition(operation);
    if (own !== undefined || onlyIf !== undefined) {
      if (id === undefined) unmet.set(position, misplaced(position, 'names no document by a valid id. Give one'));
      else if (seen.has(id)) unmet.set(position, misplaced(position, `writes ${shown(id)} again. Write it once`));
      else if (own === undefined) underShared.set(id, position);
      else await judge([...shared, queryOf(own, mapping)], new Map([[id, position]]));
    }
    if (id !== undefined) seen.add(id);
    if (pacer.due) await pacer.rest();
  }
  if (underShared.size > 0) await judge(shared, underShared);
  return unmet;
}

/** The same for a document that is missing, so that it tells nothing of one that a guard hides. */
export function conflict(id: string, unknown?: string): CallaError {
  const remedy =
    unknown === undefined ? 'Read it again' : `There is no field ${shown(unknown)}. Correct that, or read it again`;
  return new CallaError('CONFLICT', `No document ${shown(id)} meets the condition of this write. ${remedy}.`);
}

/** A misspelt condition fails however often the document is read again. To its author, a hidden field is unknown. */
function unknownField(condition: Query, mapping: Mapping): string | undefined {
  const hidden = nodesOf(condition).flatMap((node) => (node.type === 'bool' && node.hides) || []);
  const seen = hidden.length > 0 ? mapping.without(hidden) : mapping;
  return fieldsOf(condition).find((name) => name !== '_id' && seen.field(name) === undefined);
}

export function checkConditionCount(count: number): void {
  if (count <= MOST_CONDITIONS) return;
  throw new CallaError('LIMIT', `Over ${MOST_CONDITIONS} operations have a condition of their own. Split the batch.`);
}

/** The id that an operation writes, unless it is malformed or will be generated. */
export function targetOf(operation: unknown, mapping: Mapping): string | undefined {
  if (!isRecord(operation)) return undefined;
  try {
    const document = asJson(operation.put ?? operation.insert);
    return isDocument(document) ? documentId(mapping, document) : textOfId(operation.update ?? operation.delete);
  } catch {
    return undefined;
  }
}

function ownCondition(operation: unknown): unknown {
  return isRecord(operation) ? operation.onlyIf : undefined;
}

/** Whoever runs a tree validates it. */
function queryOf(condition: unknown, { limits }: Mapping): Query {
  return typeof condition === 'string' ? parseConditions(condition, undefined, limits) : (condition as Query);
}

function misplaced(position: number, fault: string): CallaError {
  return new CallaError('BAD_DOCUMENT', `Operation ${position + 1} of the batch has a condition, but ${fault}.`);
}
