import { parseJson } from '../../engine/schema/exactJson.js';
import { CallaError } from '../../grammar/CallaError.js';
import { remedyForName } from '../../grammar/nearestName.js';

/**
 * How each option is written in a query string. A `list` is split at commas, a bare `flag` is true, and in `exactJson` a
 * whole number past 2^53 keeps its digits.
 */
export type Readers<Options> = {
  [Name in keyof Options]?: 'text' | 'number' | 'flag' | 'list' | 'json' | 'listOrJson' | 'exactJson';
};

/** Reads a query string as options, refusing the unknown and the repeated. Their values are for the caller to check. */
export function readParameters<Options>(parameters: URLSearchParams, readers: Readers<Options>): Partial<Options> {
  const options: Record<string, unknown> = {};
  for (const [name, text] of parameters) {
    if (!Object.hasOwn(readers, name)) {
      const names = Object.keys(readers);
      throw bad(name, `is not known. ${remedyForName(name, names, `Use ${names.join(', ')}.`)}`);
    }
    if (name in options) throw bad(name, 'is given twice. Keep one.');
    options[name] = read(name, text, readers[name as keyof Options]);
  }
  return options as Partial<Options>;
}

function read(name: string, text: string, form: string | undefined): unknown {
  switch (form) {
    case 'number':
      if (text.trim() === '' || Number.isNaN(Number(text))) throw bad(name, 'must be a number.');
      return Number(text);
    case 'flag':
      if (text !== '' && text !== 'true' && text !== 'false') throw bad(name, 'must be true or false.');
      return text !== 'false';
    case 'list':
      return text === '' ? [] : text.split(',');
    case 'listOrJson':
      return read(name, text, /^\[\s*[{"]/.test(text) ? 'json' : 'list');
    case 'json':
    case 'exactJson':
      try {
        return form === 'json' ? JSON.parse(text) : parseJson(text);
      } catch {
        throw bad(name, 'must be JSON.');
      }
    default:
      return text;
  }
}

function bad(name: string, problem: string): CallaError {
  return new CallaError('BAD_QUERY', `The parameter ${JSON.stringify(name)} ${problem}`);
}
