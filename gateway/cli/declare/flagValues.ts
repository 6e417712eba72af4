import { InvalidArgumentError } from 'commander';
import { parseJson } from '../../../engine/schema/exactJson.js';
import { isRecord } from '../../../grammar/Input.js';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

/** For a flag that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function commaList(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

export function delimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]+$/.test(text)) return text;
  throw new InvalidArgumentError('Give a character other than a quote or a line end, or the word "tab".');
}

/** Adds `name=value`. The value is text, unless it is a JSON array. */
export function variable(text: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const match = /^\$?([^=]+)=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as name=value.');
  const [, name, value] = match;
  return { ...earlier, [name]: value.startsWith('[') ? listOrText(value) : value };
}

export function jsonObject(text: string): Record<string, unknown> {
  try {
    const value = parseJson(text);
    if (isRecord(value)) return value;
  } catch {
    // The example says more than the parser would.
  }
  throw new InvalidArgumentError(`Give a JSON object, such as '{"stock": 3}'.`);
}

function listOrText(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}
