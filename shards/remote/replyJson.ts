import { randomUUID } from 'node:crypto';
import type { Reply } from './protocol.js';

type Path = string[];
type Container = Record<string, unknown>;

/**
 * JSON has no big integers, so they go as strings, and `bigints` lists where they are. An infinity goes as `1e999`,
 * which every gateway reads as one. So does NaN, with its place in `nans`: to a gateway that ignores the list, it is
 * at least not finite.
 */
export function stringifyReply(reply: Reply): string {
  if (!holdsUnwritable(reply)) return JSON.stringify(reply);
  const mark = randomUUID();
  const bigints = [...pathsOf(reply, (value) => typeof value === 'bigint')];
  const nans = [...pathsOf(reply, Number.isNaN)];
  const marked = JSON.stringify({ ...reply, bigints, nans }, (_, value) => {
    if (!isUnwritable(value)) return value;
    if (typeof value === 'bigint') return String(value);
    return mark + (value === 0 ? '-0' : value < 0 ? '-1e999' : '1e999');
  });
  return marked.replace(new RegExp(`"${mark}(.+?)"`, 'g'), '$1');
}

/** Undefined if the text is no reply, as when a proxy or another kind of server answered. */
export function parseReply(text: string): Reply | undefined {
  try {
    const { bigints = [], nans = [], ...reply } = JSON.parse(text);
    if (typeof reply.version !== 'number') return undefined;
    if (!isContainer(reply.result) && typeof reply.error?.message !== 'string') return undefined;
    for (const path of bigints) revive(reply, path, (digits) => BigInt(digits as string));
    for (const path of nans) revive(reply, path, () => Number.NaN);
    return reply;
  } catch {
    return undefined;
  }
}

function isUnwritable(value: unknown): boolean {
  return typeof value === 'number' ? !Number.isFinite(value) || Object.is(value, -0) : typeof value === 'bigint';
}

function holdsUnwritable(value: unknown): boolean {
  if (!isContainer(value)) return isUnwritable(value);
  return (Array.isArray(value) ? value : Object.values(value)).some(holdsUnwritable);
}

function* pathsOf(value: unknown, test: (value: unknown) => boolean, path: Path = []): Generator<Path> {
  if (test(value)) yield path;
  else if (isContainer(value)) for (const key of Object.keys(value)) yield* pathsOf(value[key], test, [...path, key]);
}

function revive(holder: unknown, [key, ...rest]: Path, read: (written: unknown) => unknown): void {
  if (!isContainer(holder) || !Object.hasOwn(holder, key)) throw new SyntaxError('No such place in the reply.');
  if (rest.length > 0) revive(holder[key], rest, read);
  else holder[key] = read(holder[key]);
}

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}
