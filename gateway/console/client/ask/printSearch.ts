import { isRecord } from '../../../../grammar/Input.js';

export type Arguments = Record<string, unknown>;

/** A `search` operation with its arguments written in, so that it runs wherever it is pasted. */
export function printSearch(args: Arguments, selections: readonly string[]): string {
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `    ${line}`);
  return ['{', '  search(', ...indented(members(args)), '  ) {', ...indented(selections), '  }', '}'].join('\n');
}

/** A field with its arguments, on one line. */
export function printCall(name: string, args: Arguments): string {
  const given = members(args);
  return given.length === 0 ? name : `${name}(${given.join(', ')})`;
}

/** The keys are the schema's own names. Users' text only ever stands in a string. */
function members(object: Arguments): string[] {
  return Object.entries(object).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${literal(value)}`));
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (isRecord(value)) return `{ ${members(value).join(', ')} }`;
  return JSON.stringify(typeof value === 'string' ? value.toWellFormed() : value);
}
