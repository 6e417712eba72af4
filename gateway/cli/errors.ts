import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { formatQueryError } from '../../grammar/lql/formatQueryError.js';
import { errorStyle, printable, printLabelled } from './terminal/output.js';

/** The arguments make no sense together. Like those that the parser finds, it ends the command with status 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** For commands that let unknown options through so that a query may start with a minus. */
export function refuseUnknownFlags(command: string, words: readonly string[]): void {
  const flag = words.find((word) => /^--[a-z]/.test(word));
  if (flag) throw new UsageError(`calla ${command} has no option ${flag}. Add --help for those it has.`);
}

/** Adds to an error at a place in `query` that line of it, with a caret under the place. */
export async function withCaret<T>(query: string | undefined, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (query === undefined || !(cause instanceof CallaError) || cause.offset === undefined) throw cause;
    throw new CallaError(cause.code, formatQueryError(cause, query), { cause });
  }
}

const WRONG_USE: ReadonlySet<ErrorCode> = new Set(['LQL_SYNTAX', 'EMPTY_QUERY', 'BAD_QUERY', 'BAD_CURSOR', 'BAD_NAME']);

/** Prints an error with its code, and returns the exit status that it calls for. */
export function reportError(error: unknown): number {
  const print = (code: string, message: string) => {
    const [first, ...rest] = message.split('\n').map(printable);
    // The lines after the first hold a query and its caret, which wrapping would part.
    const marked = rest.map((line) => line.replace(/(?<=^ *)\^+$/, errorStyle.red));
    printLabelled(code, (label) => errorStyle.bold(errorStyle.red(label)), first, marked);
  };
  if (error instanceof UsageError) {
    print('USAGE', error.message);
    return 2;
  }
  if (error instanceof CallaError) {
    print(error.code, error.message);
    return WRONG_USE.has(error.code) ? 2 : 1;
  }
  print('INTERNAL', error instanceof Error ? (error.stack ?? error.message) : String(error));
  return 1;
}
