import { CallaError } from '../grammar/CallaError.js';
import { shown } from '../grammar/Input.js';

/** The options of a member at another server, checked to name it. One that is given only an `index` goes by that. */
export function withName<Options extends { name: string; index?: string }>(maker: string, options: Options): Options {
  const name: unknown = options?.name ?? options?.index;
  if (typeof name === 'string') return { ...options, name };
  const problem = name === undefined ? 'needs a "name"' : `cannot take ${shown(name)} for a "name"`;
  throw new CallaError('BAD_CONFIG', `${maker} ${problem}. Give one, as in { name: "archive", urls }.`);
}
