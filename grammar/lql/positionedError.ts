import { CallaError, type ErrorCode } from '../CallaError.js';

/** An error at a place in query text. Its message begins with the line and column. */
export function positionedError(code: ErrorCode, text: string, offset: number, message: string): CallaError {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  const [line, column] = [lines.length, lines[lines.length - 1].length + 1];
  const place = /[\r\n]/.test(text) ? `Line ${line}, column ${column}` : `Column ${column}`;
  return new CallaError(code, `${place}: ${message}`, { offset, line, column });
}
