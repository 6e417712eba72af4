import type { SortKey } from '../../../engine/search/Candidate.js';
import { type Column, keyOfPair, PAINLESS_HALF, termFunction } from '../layout/columns.js';
import type { Dsl } from '../replies.js';

/** For `distinct`: scripts that name a document's group by its least value. `collapse` refuses several values. */
export class Groups {
  private readonly naming: string;

  constructor(private readonly column: Column | undefined) {
    const value =
      column?.pair === undefined ? 'term(v)' : `${column.pair.map((part) => `(${part})`).join(" + ' ' + ")}`;
    const ofLeast = `if (doc[params.path].size() > 0) { def v = doc[params.path][0]; name = '=' + ${value}; }`;
    this.naming = `${PAINLESS_HALF} ${termFunction(column)} String name = 'none'; ${column === undefined ? '' : ofLeast}`;
  }

  /** Gives the name of the group. */
  get script(): Dsl {
    return { source: `${this.naming} return name;`, params: { path: this.column?.path } };
  }

  /** Matches the documents of every other group. */
  except(names: Iterable<string>): Dsl {
    const seen = Object.fromEntries(Array.from(names, (name) => [name, true]));
    const source = `${this.naming} return !params.seen.containsKey(name);`;
    return { script: { script: { source, params: { path: this.column?.path, seen } } } };
  }

  keyOf(name: string): SortKey {
    if (!name.startsWith('=')) return null;
    if (this.column?.pair === undefined) return name.slice(1);
    const [major, minor] = name.slice(1).split(' ').map(Number);
    return keyOfPair([major + 0, minor + 0]);
  }
}
