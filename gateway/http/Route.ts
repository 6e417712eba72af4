import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { answerToJson } from '../../grammar/toJson.js';
import type { Session } from '../access/Session.js';
import type { Incoming, Reply } from './Exchange.js';
import { isLarge, jsonStream } from './jsonBody.js';
import type { RequestRecord } from './Monitor.js';

/** One request, once its sender is known. */
export interface Call {
  incoming: Incoming;
  session: Session;
  /** The groups of the route's path, decoded. */
  parts: string[];
  /** What the log will say of it. A route adds what it learns. */
  record: RequestRecord;
  /** Open until the reply has been written out. */
  memory: RequestMemory;
}

export interface Route {
  /** Labels its metrics. */
  name: string;
  path: RegExp;
  /** Whether its requests are many and quick, so that those which arrive together are best served in step. */
  inCohorts?: boolean;
  methods: Partial<Record<string, (call: Call) => Promise<Reply>>>;
}

export const JSON_TYPE = 'application/json; charset=utf-8';

export function jsonReply(value: unknown, status = 200): Reply {
  return {
    status,
    headers: { 'content-type': JSON_TYPE },
    body: isLarge(value) ? jsonStream(value) : answerToJson(value),
  };
}

export function searchParamsOf({ target }: Incoming): URLSearchParams {
  const start = target.indexOf('?');
  return new URLSearchParams(start < 0 ? '' : target.slice(start + 1));
}
