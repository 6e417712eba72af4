import type { Input } from '../files/bytes/findSources.js';
import { UsageError } from './UsageError.js';

/** File arguments, of which `-` is standard input. */
export function inputsOf(paths: readonly string[]): Input[] {
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('Standard input can be read once. Give one "-".');
  return paths.map((path) => (path === '-' ? { name: 'stdin', stream: process.stdin } : path));
}
