import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { printable } from './terminal/printable.js';
import { errorStyle } from './terminal/style.js';
import { wrap } from './terminal/wrap.js';
import { UsageError } from './UsageError.js';

const WRONG_USE: ReadonlySet<ErrorCode> = new Set(['LQL_SYNTAX', 'EMPTY_QUERY', 'BAD_QUERY', 'BAD_CURSOR', 'BAD_NAME']);

/** Prints an error with its code, and returns the exit status that it calls for. */
export function reportError(error: unknown): number {
  const print = (code: string, message: string) => {
    const indent = ' '.repeat(code.length + 2);
    const width = (process.stderr.columns || Number.POSITIVE_INFINITY) - indent.length;
    const [first, ...rest] = message.split('\n').map(printable);
    // The lines after the first hold a query and its caret, which wrapping would part.
    const lines = [...wrap(first, width), ...rest.map((line) => line.replace(/(?<=^ *)\^+$/, errorStyle.red))];
    process.stderr.write(`${errorStyle.bold(errorStyle.red(code))}  ${lines.join(`\n${indent}`)}\n`);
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
