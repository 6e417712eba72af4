import type { TermCursor } from './Segment.js';

const TRIES_BETWEEN_PAUSES = 4096;

/** Visits each of a cursor's terms, and yields now and then, however few of them match. */
export function* walkTerms(cursor: TermCursor, visit: (cursor: TermCursor) => void): Generator<void, void> {
  for (;;) {
    for (const pauseAt = cursor.tried + TRIES_BETWEEN_PAUSES; cursor.tried < pauseAt; ) {
      const found = cursor.nextWithin(pauseAt - cursor.tried);
      if (found === false) return;
      if (found) visit(cursor);
    }
    yield;
  }
}
