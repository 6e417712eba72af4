import { CallaError } from '../../grammar/CallaError.js';
import { remedyForName } from '../../grammar/nearestName.js';
import type { AliasDefinition } from './AliasFiles.js';
import { matchesPattern } from './names.js';

export interface Entry extends Partial<AliasDefinition> {
  name: string;
  kind: 'index' | 'alias' | 'remote' | 'opensearch';
}

/** Which names a caller may know of. */
export type Visibility = (name: string) => boolean;

export const ALL_VISIBLE: Visibility = () => true;

/** The names of a catalog at one moment, and what they stand for. */
export class Listing {
  /** By name. */
  readonly entries: readonly Entry[];
  /** The aliases that have a `keep`. */
  readonly withRetention: readonly Entry[];
  private readonly byName: ReadonlyMap<string, Entry>;

  /** Of two entries with one name, the later counts. */
  constructor(entries: readonly Entry[]) {
    this.byName = new Map(entries.map((entry) => [entry.name, entry]));
    this.entries = [...this.byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    this.withRetention = this.entries.filter(({ keep }) => keep !== undefined);
  }

  get(name: string): Entry | undefined {
    return this.byName.get(name);
  }

  /**
   * The indexes behind names and patterns, in order, each once. A pattern matches no alias. A member that has
   * gone is kept, so that searching it fails instead of giving a short answer.
   */
  leaves(names: readonly string[]): string[] {
    const leaves = new Set<string>();
    const expanded = new Set<string>();
    const expand = (name: string, trail: readonly string[]): void => {
      if (trail.includes(name)) {
        const loop = [...trail, name].join(' → ');
        throw new CallaError('BAD_NAME', `An alias cannot hold itself: ${loop}. Point one of them elsewhere.`);
      }
      if (expanded.has(name)) return;
      expanded.add(name);
      const entry = this.byName.get(name);
      if (name.includes('*')) for (const match of this.matching(name)) leaves.add(match);
      else if (entry?.kind !== 'alias') leaves.add(name);
      else if (entry.members === undefined) throw damagedAlias(name);
      else for (const member of entry.members) expand(member, [...trail, name]);
    };
    for (const name of names) expand(name, []);
    return [...leaves];
  }

  matching(pattern: string): string[] {
    return this.entries
      .filter(({ name, kind }) => kind !== 'alias' && matchesPattern(pattern, name))
      .map(({ name }) => name);
  }

  notFound(name: string, isVisible: Visibility): CallaError {
    const names = [...this.byName.keys()].filter(isVisible);
    const cause = name.includes('*') ? `No index matches "${name}".` : `There is no index or alias called "${name}".`;
    const remedy = remedyForName(name, names, 'Check the name, or create it with "calla index".');
    return new CallaError('NOT_FOUND', `${cause} ${remedy}`);
  }
}

function damagedAlias(name: string): CallaError {
  return new CallaError('CORRUPT', `The file .aliases/${name} of the data folder is damaged. Set the alias again.`);
}
