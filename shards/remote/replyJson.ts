import { toJson } from '../../grammar/toJson.js';
import type { Reply } from './protocol.js';

type Path = string[];
type Container = Record<string, unknown>;

/** JSON has no big integers, so they go as strings, and `bigints` lists where they are. */
export function stringifyReply(reply: Reply): string {
  try {
    return JSON.stringify(reply);
  } catch {
    return toJson({ ...reply, bigints: [...pathsOfBigints(reply, [])] });
  }
}

/** Undefined if the text is no reply, as when a proxy or another kind of server answered. */
export function parseReply(text: string): Reply | undefined {
  try {
    const { bigints = [], ...reply } = JSON.parse(text);
    if (typeof reply.version !== 'number') return undefined;
    if (!isContainer(reply.result) && typeof reply.error?.message !== 'string') return undefined;
    for (const path of bigints) revive(reply, path);
    return reply;
  } catch {
    return undefined;
  }
}

function* pathsOfBigints(value: unknown, path: Path): Generator<Path> {
  if (typeof value === 'bigint') yield path;
  else if (isContainer(value)) for (const key of Object.keys(value)) yield* pathsOfBigints(value[key], [...path, key]);
}

function revive(holder: unknown, [key, ...rest]: Path): void {
  if (!isContainer(holder) || !Object.hasOwn(holder, key)) throw new SyntaxError('No such place in the reply.');
  if (rest.length > 0) revive(holder[key], rest);
  else holder[key] = BigInt(holder[key] as string);
}

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}
