import type { FormattedExecutionResult } from 'graphql';
import type { Limits } from '../../grammar/limits.js';
import { answerToJson } from '../../grammar/toJson.js';
import { sizeOf } from '../graphql/sizeOf.js';
import { turns } from '../graphql/turns.js';

const LARGEST_WHOLE = 1 << 20;
const CHUNK = 1 << 16;

/** Whether writing `value` as one string would hold up the thread. */
export function isLarge(value: unknown, most = LARGEST_WHOLE): boolean {
  return sizeOf(value, most) > most;
}

/** An event is one string, however many aliases repeat a document in it. One that is too large gives way to an error. */
export function boundedEvent<Result>(result: Result, { documentBytes }: Limits): Result | FormattedExecutionResult {
  if (!isLarge(result, 2 * documentBytes)) return result;
  const message = 'The event is over twice limits.documentBytes. Select less, or ask for a query in plain JSON.';
  return { errors: [{ message, extensions: { code: 'LIMIT' } }] };
}

/** `answerToJson(value)` as a stream that is written in steps, and no faster than it is read. */
export function jsonStream(value: unknown): ReadableStream<Uint8Array> {
  const pieces = piecesOf(value);
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (turns.isOver) await turns.next();
    let chunk = '';
    let piece: IteratorResult<string, void>;
    do {
      piece = pieces.next();
      chunk += piece.value ?? '';
    } while (!piece.done && chunk.length < CHUNK);
    controller.enqueue(Buffer.from(chunk));
    if (piece.done) controller.close();
  }
  return new ReadableStream({ pull });
}

function* piecesOf(value: unknown): Generator<string, void> {
  if (!isContainer(value) || !isLarge(value, CHUNK)) {
    yield answerToJson(value) ?? 'null';
  } else if (Array.isArray(value)) {
    for (const [at, item] of value.entries()) {
      yield at === 0 ? '[' : ',';
      yield* piecesOf(item);
    }
    yield ']';
  } else {
    let separator = '';
    yield '{';
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined || typeof member === 'function') continue;
      yield `${separator}${JSON.stringify(key)}:`;
      yield* piecesOf(member);
      separator = ',';
    }
    yield '}';
  }
}

function isContainer(value: unknown): value is Record<string, unknown> | unknown[] {
  return typeof value === 'object' && value !== null && typeof (value as { toJSON?: unknown }).toJSON !== 'function';
}
