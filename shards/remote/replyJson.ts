import type { Meter } from '../../engine/memory/Meter.js';
import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import { weigh } from '../../engine/memory/weigh.js';
import type { Steps } from '../../engine/search/runInSlices.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type Container, piecesOf } from '../pieces.js';
import { parseInSteps } from './parseInSteps.js';
import type { Reply } from './protocol.js';

type Path = string[];
type Members = Record<string, unknown>;

/** Where the values are that JSON cannot tell apart from others. */
interface Places {
  bigints: Path[];
  nans: Path[];
}

/**
 * JSON has no big integers, so they go as strings, and `bigints` lists where they are. An infinity goes as `1e999`,
 * which every gateway reads as one. So does NaN, with its place in `nans`: to a gateway that ignores the list, it is
 * at least not finite.
 */
export function stringifyReply(reply: Reply): string {
  if (!holdsUnwritable(reply)) return JSON.stringify(reply);
  const places: Places = { bigints: [], nans: [] };
  return stringify({ ...reply }, places, (path) => path).slice(0, -1) + endOfReply(places);
}

/** The same for a large reply. Its text lies off the heap, so it is charged only for what it takes beyond the reply. */
export function* writeReply(reply: Reply, memory: SearchMemory): Steps<Buffer[]> {
  const places: Places = { bigints: [], nans: [] };
  const chunks: Buffer[] = [];
  let credit = memory.working + memory.kept;
  const emit = (text: string): void => {
    const chunk = Buffer.from(text);
    if (chunk.length > credit) memory.charge(chunk.length - credit, 'answer');
    credit = Math.max(0, credit - chunk.length);
    chunks.push(chunk);
  };
  function* writeMembers(whole: Container, path: Path): Steps {
    const isList = Array.isArray(whole);
    let comma = '';
    for (const piece of piecesOf(whole)) {
      if ('large' in piece) {
        const [open, close] = Array.isArray(piece.large) ? '[]' : '{}';
        emit(comma + (isList ? '' : `${JSON.stringify(piece.key)}:`) + open);
        yield* writeMembers(piece.large, [...path, piece.key]);
        emit(close);
      } else {
        const inReply = ([key, ...rest]: Path): Path => [
          ...path,
          isList ? String(piece.from + Number(key)) : key,
          ...rest,
        ];
        const members = stringify(piece.members, places, inReply).slice(1, -1);
        if (members === '') continue;
        emit(comma + members);
      }
      comma = ',';
      yield;
    }
  }
  emit('{');
  yield* writeMembers({ ...reply }, []);
  emit(endOfReply(places));
  return chunks;
}

function stringify(part: Container, places: Places, inReply: (path: Path) => Path): string {
  if (!holdsUnwritable(part)) return JSON.stringify(part);
  for (const path of pathsOf(part, (value) => typeof value === 'bigint')) places.bigints.push(inReply(path));
  for (const path of pathsOf(part, Number.isNaN)) places.nans.push(inReply(path));
  const mark = crypto.randomUUID();
  const marked = JSON.stringify(part, (_, value) => {
    if (!isUnwritable(value)) return value;
    if (typeof value === 'bigint') return String(value);
    return mark + (value === 0 ? '-0' : value < 0 ? '-1e999' : '1e999');
  });
  return marked.replace(new RegExp(`"${mark}(.+?)"`, 'g'), '$1');
}

function endOfReply(places: Places): string {
  return `,${JSON.stringify(places).slice(1)}`;
}

/** Undefined if the text is no reply, as when a proxy or another kind of server answered. */
export function* parseReply(json: Buffer, meter: Meter): Steps<Reply | undefined> {
  try {
    const parsed = yield* parseInSteps(json, (piece) => meter.add(weigh(piece)));
    meter.settle();
    const reply = parsed as Members & Partial<Places>;
    const { bigints = [], nans = [] } = reply;
    if (typeof reply.version !== 'number') return undefined;
    if (!isContainer(reply.result) && typeof (reply.error as Members)?.message !== 'string') return undefined;
    for (const path of bigints) revive(reply, path, (digits) => BigInt(digits as string));
    for (const path of nans) revive(reply, path, () => Number.NaN);
    reply.bigints = reply.nans = undefined;
    return reply as unknown as Reply;
  } catch (error) {
    if (error instanceof CallaError) throw error;
    return undefined;
  }
}

function isUnwritable(value: unknown): boolean {
  return typeof value === 'number' ? !Number.isFinite(value) || Object.is(value, -0) : typeof value === 'bigint';
}

function holdsUnwritable(value: unknown): boolean {
  if (!isContainer(value)) return isUnwritable(value);
  if (Array.isArray(value)) return value.some(holdsUnwritable);
  for (const key in value) if (holdsUnwritable(value[key])) return true;
  return false;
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

function isContainer(value: unknown): value is Members {
  return typeof value === 'object' && value !== null;
}
