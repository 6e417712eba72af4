import { CallaError } from './CallaError.js';
import { DEFAULT_LIMITS } from './limits.js';
import { remedyForName } from './nearestName.js';
import { warnOnce } from './warnOnce.js';

/** The names that a set of options has. The compiler refuses a list that has a name too many or too few. */
export type OptionNames<Options> = Record<keyof Options, 0>;

/** For options that decide who sees or changes what, where to ignore a misspelt one would do what was not meant. */
export function refuseUnknownOptions(of: string, known: object, options: unknown): void {
  const [mistake] = mistakesIn(of, known, options);
  if (mistake !== undefined) throw new CallaError('BAD_CONFIG', mistake);
}

/** For all other options: a process warning, once for each mistake. */
export function warnOfUnknownOptions(of: string, known: object, options: unknown): void {
  for (const mistake of mistakesIn(of, known, options)) warnOnce(mistake);
}

export function unknownOptionMessage(of: string, name: string, names: readonly string[]): string {
  const remedy = remedyForName(name, names, `Use one of: ${names.join(', ')}.`);
  return `${JSON.stringify(name)} is not an option of ${of}. ${remedy}`;
}

/** The names that these limits may have. Those of a gateway have more, and were checked with its config. */
export function limitNames(limits: unknown): object {
  return Object.hasOwn(Object(limits), 'bodyBytes') ? Object(limits) : { ...DEFAULT_LIMITS, requestMemory: 0 };
}

/** An option that is called `limits` is looked into. */
function mistakesIn(of: string, known: object, options: unknown): string[] {
  if (typeof options !== 'object' || options === null) return [];
  return Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (!Object.hasOwn(known, name)) return [unknownOptionMessage(of, name, Object.keys(known))];
    return name === 'limits' ? mistakesIn(name, limitNames(value), value) : [];
  });
}
