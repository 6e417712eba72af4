import { CallaError } from '../../grammar/CallaError.js';
import { formatQueryError } from '../../grammar/lql/formatQueryError.js';

/** Adds to an error at a place in `query` that line of it, with a caret under the place. */
export async function withCaret<T>(query: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (query === undefined || !(cause instanceof CallaError) || cause.offset === undefined) throw cause;
    throw new CallaError(cause.code, formatQueryError(cause, query), { cause });
  }
}
