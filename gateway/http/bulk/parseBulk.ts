import { isUtf8 } from 'node:buffer';
import { parseJson } from '../../../engine/schema/exactJson.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { isPlainObject, shown } from '../../../grammar/Input.js';
import { Pacer } from '../../../store/Pacer.js';
import type { Item } from '../../../store/Write.js';
import { checkName } from '../../catalog/names.js';
import { type GatewayLimits, overGatewayLimit } from '../../config/Config.js';
import type { Body } from '../Exchange.js';
import { HttpError } from '../HttpError.js';

/** One action of a request, with what it asks for or why that cannot be done. */
export interface BulkAction {
  action: Item['action'];
  index: string;
  id: string | undefined;
  item: Item | CallaError;
}

interface Line {
  number: number;
  bytes: Buffer;
}

const ACTIONS: readonly string[] = ['index', 'create', 'update', 'delete'];
const MOST_ID_BYTES = 512;
/** Each item's answer repeats the name. This is more than a valid one has. */
const NAME_SHOWN = 256;
const NEWLINE = 10;
const SPACE = 32;

/** All but the first two change nothing here: there are no types, ids find their shards, and updates never collide. */
const METADATA = new Set(['_index', '_id', '_type', 'routing', '_routing', 'retry_on_conflict', '_retry_on_conflict']);
const UPDATE_KEYS = new Set(['doc', 'doc_as_upsert', 'upsert', 'detect_noop']);

/** Reads the lines of a `_bulk` request. A bad action line refuses them all, since the rest can no longer be paired. */
export async function parseBulk(body: Body, index: string | undefined, limits: GatewayLimits): Promise<BulkAction[]> {
  const actions: BulkAction[] = [];
  const pacer = new Pacer();
  const lines = new Lines(body);
  for (let line = lines.nextFilled(); line !== undefined; line = lines.nextFilled()) {
    if (pacer.due) await pacer.rest();
    if (actions.length === limits.bulkActions) {
      throw new HttpError(413, 'LIMIT', overGatewayLimit(limits, 'bulkActions', 'The number of actions').message);
    }
    const [action, metadata] = actionOf(line);
    const { _index: name = index, _id: given } = metadata;
    if (typeof name !== 'string') throw malformed(line, 'names no index. Give "_index", or post to /NAME/_bulk.');
    const source = action === 'delete' ? line : lines.next();
    if (source === undefined) throw malformed(line, 'has no document on the line after it.');
    const id = ['string', 'number', 'bigint'].includes(typeof given) ? String(given) : undefined;
    try {
      checkMetadata(metadata, id, line);
      actions.push({ action, index: checkName(name), id, item: itemOf(action, id, source) });
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      actions.push({ action, index: name.slice(0, NAME_SHOWN), id, item: error });
    }
  }
  if (actions.length > 0) return actions;
  throw new CallaError('BAD_QUERY', 'The request has no action. Send a line such as {"index":{}}, then a document.');
}

class Lines {
  private start = 0;
  private number = 1;

  constructor(private readonly body: Body) {}

  next(): Line | undefined {
    const { body, start } = this;
    if (start >= body.length) return undefined;
    const found = body.indexOf(NEWLINE, start);
    const end = found < 0 ? body.length : found;
    this.start = end + 1;
    return { number: this.number++, bytes: body.subarray(start, end) };
  }

  /** Passes over the blank ones. */
  nextFilled(): Line | undefined {
    while (this.start < this.body.length && this.body[this.start] <= SPACE) {
      if (this.body[this.start++] === NEWLINE) this.number++;
    }
    return this.next();
  }
}

function actionOf(line: Line): [Item['action'], Record<string, unknown>] {
  const value = jsonOf(line, 'BAD_QUERY');
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  const [action, metadata] = entries[0] ?? [];
  if (entries.length === 1 && ACTIONS.includes(action) && isPlainObject(metadata)) {
    return [action as Item['action'], metadata];
  }
  throw malformed(line, `is not an action. Write it as {"index":{}}, with one of ${ACTIONS.join(', ')}.`);
}

function checkMetadata(metadata: Record<string, unknown>, id: string | undefined, line: Line): void {
  refuseOthers(metadata, METADATA, line);
  if (metadata._id == null || (id?.isWellFormed() && id !== '' && Buffer.byteLength(id) <= MOST_ID_BYTES)) return;
  throw malformed(line, `has a bad "_id". Give a string of 1 to ${MOST_ID_BYTES} bytes.`);
}

function itemOf(action: Item['action'], id: string | undefined, line: Line): Item {
  const where = `Line ${line.number}`;
  if (action === 'index' || action === 'create') return { action, id, where, document: jsonOf(line) };
  if (id === undefined) throw malformed(line, `cannot ${action} without an "_id".`);
  if (action === 'delete') return { action, id, where };
  const update = jsonOf(line);
  if (isPlainObject(update)) refuseOthers(update, UPDATE_KEYS, line);
  if (!isPlainObject(update) || !isPlainObject(update.doc)) throw malformed(line, 'needs the new fields as "doc".');
  return { action, id, where, fields: update.doc, upsert: update.doc_as_upsert === true ? update.doc : update.upsert };
}

function refuseOthers(object: object, known: ReadonlySet<string>, { number }: Line): void {
  const other = Object.keys(object).find((key) => !known.has(key));
  if (other !== undefined) {
    throw new CallaError('UNSUPPORTED', `Line ${number} has ${shown(other)}, which Calla cannot honour. Leave it out.`);
  }
}

function jsonOf({ number, bytes }: Line, code: 'BAD_QUERY' | 'BAD_DOCUMENT' = 'BAD_DOCUMENT'): unknown {
  if (!isUtf8(bytes)) throw new CallaError(code, `Line ${number} is not UTF-8. Encode it so.`);
  try {
    return parseJson(bytes.toString());
  } catch (cause) {
    throw new CallaError(code, `Line ${number} is not JSON: ${(cause as Error).message}.`, { cause });
  }
}

function malformed({ number }: Line, problem: string): CallaError {
  return new CallaError('BAD_QUERY', `Line ${number} ${problem}`);
}
