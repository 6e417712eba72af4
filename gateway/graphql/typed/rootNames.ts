import type { Grant } from '../../access/Grant.js';
import { hashedSpelling, spell } from './Spellings.js';

/** What the typed roots are called for one caller. */
export interface RootNames {
  /** The spellings that introspection shows, one for each index. */
  listed: readonly string[];
  /** The index of each spelling that an operation may use. */
  accepted: ReadonlyMap<string, string>;
}

/**
 * `kept` has the spellings of all indexes, where a hash tells that another name came first. So a caller who cannot see
 * them all gets those that its own indexes would have by themselves. It may use the kept ones too, and any hashed one,
 * so that trying one tells nothing.
 */
export function rootNames(
  indexes: readonly string[],
  kept: ReadonlyMap<string, string>,
  reserved: readonly string[],
  grant: Grant,
): RootNames {
  const sees = (name: string): boolean => grant.sees(name);
  const own = grant.seesEveryIndex ? kept : spell([...kept.keys()].filter(sees), new Map(), reserved);
  const visible = indexes.filter(sees);
  const spelt = (spellingOf: (name: string) => string | undefined) =>
    visible.map((name): [string, string] => [spellingOf(name) ?? name, name]);
  const listed = spelt((name) => own.get(name));
  const others = grant.seesEveryIndex
    ? []
    : [...spelt((name) => hashedSpelling(name)), ...spelt((name) => kept.get(name))];
  return { listed: listed.map(([spelling]) => spelling), accepted: new Map([...others, ...listed]) };
}
