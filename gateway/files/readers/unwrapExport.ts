import { isRecord } from '../../../grammar/Input.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { toJson } from '../../../grammar/toJson.js';
import type { Sample } from '../bytes/TextFile.js';
import type { GoodRow, ReadContext, Row, Table } from './FormatReader.js';

/** Turns one record into the rows that it stands for. It may remember the record before, so each reading has its own. */
interface Unwrapper {
  take(row: Row): Row[];
  end?(): Row[];
}

const BULK_START = /^[^{]*\{\s*"(index|create|update|delete)"\s*:\s*\{\s*([^{}]*"_(index|id|type)"\s*:[^{}]*)?\}\s*\}/;
const HIT = /"_source"\s*:\s*\{/;
/** What a search, a get or an export sets around a source. */
const HIT_KEY =
  /^(_(source|id|index|type|score|routing|parent|version|seq_no|primary_term|ignored|shard|node|explanation|size|rank|timestamp|ttl)|found|sort|fields|highlight|inner_hits|matched_queries|ignored_field_values)$/;
const EXTENDED_JSON = /\{\s*"\$(oid|date|uuid|binary|number(Int|Long|Double|Decimal))"\s*:/;
const WRAPPED_NAME = /^_source\.|\.\$(oid|date|uuid|binary\.base64|number[A-Z]\w+)$/;

/**
 * Reads an export of Elasticsearch, OpenSearch or MongoDB as its documents, with their ids. Any other table comes back
 * as it is, and so does an export under a schema that names the parts of its wrapping.
 */
export function unwrapExport(table: Table, { text }: Sample, { known, limits }: ReadContext): Table {
  let start: () => Unwrapper;
  if (BULK_START.test(text)) start = bulkUnwrapper;
  else if (HIT.test(text) || EXTENDED_JSON.test(text)) {
    const isMongo = EXTENDED_JSON.test(text);
    const unwrap = (row: GoodRow): Row => hitRow(row) ?? (isMongo ? mongoRow(row, limits.documentDepth) : row);
    start = () => ({ take: (row) => [row.document ? unwrap(row) : row] });
  } else return table;
  if ([known.id ?? '', ...Object.keys(known.fields ?? {})].some((name) => WRAPPED_NAME.test(name))) return table;
  return {
    file: table.file,
    async *rows(last) {
      const unwrapper = start();
      for await (const rows of table.rows(last)) yield rows.flatMap((row) => unwrapper.take(row));
      yield unwrapper.end?.() ?? [];
    },
  };
}

function idOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  return typeof value === 'object' ? toJson(value) : String(value);
}

/** A document may have a `_source` of its own, and then has other fields beside it, which a hit has not. */
function hitRow({ line, document }: GoodRow): Row | undefined {
  const { _source, _id, _index } = document;
  if (!isRecord(_source) || (_id ?? _index) === undefined) return undefined;
  return Object.keys(document).every((key) => HIT_KEY.test(key))
    ? { line, document: _source, id: idOf(_id) }
    : undefined;
}

/** The body of a `_bulk` request: a line with an action, and then, but for `delete`, a line with its document. */
function bulkUnwrapper(): Unwrapper {
  let pending: { row: GoodRow; verb: string; id: string | undefined } | undefined;
  const bad = ({ line, document }: GoodRow, problem: string): Row[] => [{ line, problem, text: toJson(document) }];
  const notLoaded = (verb: string) => `a load only adds documents, and cannot ${verb} one. Send the file to /_bulk.`;
  const end = (): Row[] =>
    pending ? bad(pending.row, 'no document follows this action. Add it, or remove this.') : [];
  return {
    end,
    take(row) {
      const action = pending;
      const [[verb, target] = [], ...others] = Object.entries(row.document ?? {});
      const isAction = /^(index|create|update|delete)$/.test(verb ?? '') && others.length === 0 && isRecord(target);
      // A document may look like an action, but it does not name an index or an id as one does.
      if (row.document && verb && isAction && (!action || '_id' in target || '_index' in target)) {
        const orphans = end();
        pending = verb === 'delete' ? undefined : { row, verb, id: idOf(target._id) };
        return pending ? orphans : [...orphans, ...bad(row, notLoaded(verb))];
      }
      pending = undefined;
      if (!row.document) return [row];
      if (!action) return bad(row, 'no action comes before this document. Add a line {"index": {}}.');
      return action.verb === 'update' ? bad(row, notLoaded(action.verb)) : [{ ...row, id: action.id }];
    },
  };
}

function mongoRow({ line, document }: GoodRow, depth: number): Row {
  const { _id, ...fields } = plainMembers(document, depth);
  return { line, document: fields, id: idOf(_id) };
}

function plainMembers(object: Document, depthLeft: number): Document {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, plainValue(value, depthLeft - 1)]));
}

/** Extended JSON, relaxed or canonical, as the plain value that an index takes. Types with no such value stay. */
function plainValue(value: unknown, depthLeft: number): unknown {
  if (depthLeft < 0) return value;
  if (Array.isArray(value)) return value.map((item) => plainValue(item, depthLeft - 1));
  if (!isRecord(value)) return value;
  const members = plainMembers(value, depthLeft);
  const [[type, inner] = [], ...others] = Object.entries(members);
  if (others.length > 0) return members;
  if (type === '$date' && typeof inner === 'number') return new Date(inner).toJSON() ?? members;
  if (type === '$binary' && isRecord(inner)) return inner.base64 ?? members;
  if (typeof inner !== 'string') return members;
  if (/^\$(oid|date|uuid|symbol)$/.test(type ?? '')) return inner;
  if (!/^\$number(Int|Long|Double|Decimal)$/.test(type ?? '')) return members;
  if (/^(NaN|-?Infinity)$/.test(inner)) return null;
  const number = Number(inner);
  if (/^-?\d{1,40}$/.test(inner) && !Number.isSafeInteger(number)) return BigInt(inner);
  // A decimal with more digits than a number holds keeps them as text.
  const digits = inner.replace(/e.*|\D/gi, '').replace(/^0+/, '');
  const isExact = type !== '$numberDecimal' || !/[1-9]/.test(digits.slice(15));
  return isExact && Number.isFinite(number) ? number : inner;
}
