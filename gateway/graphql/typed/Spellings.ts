import { hash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FieldInfo } from '../../../shards/Shard.js';
import { storageError } from '../../../store/directory/Directory.js';
import { renameOver, replaceFile } from '../../../store/directory/durability.js';

/**
 * Remembers in the data folder which GraphQL name each index and field was given, so that clients' queries outlive
 * new fields, repointed aliases and restarts.
 */
export class Spellings {
  static readonly SCOPE = /^\w[\w.-]*\.json$/;
  private readonly folder: string;
  private readonly known = new Map<string, ReadonlyMap<string, string>>();

  constructor(data: string) {
    this.folder = join(data, '.graphql-names');
  }

  /** The spellings of `names`, and of all that `scope` had before. `scope` is the name of a file. */
  of(scope: string, names: readonly string[], reserved: readonly string[]): ReadonlyMap<string, string> {
    const cached = this.known.get(scope);
    if (cached !== undefined && names.every((name) => cached.has(name))) return cached;
    const before = this.read(scope) ?? cached ?? new Map();
    const after = spell(names, before, reserved);
    if (after.size > before.size) this.write(scope, after, before.size > 0);
    this.known.set(scope, after);
    return after;
  }

  /** The text of each scope, for a backup. */
  files(): Record<string, string> {
    const scopes = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => Spellings.SCOPE.test(name)) : [];
    return Object.fromEntries(scopes.map((scope) => [scope, readFileSync(join(this.folder, scope), 'utf8')]));
  }

  async restore(files: Record<string, string>): Promise<void> {
    for (const [scope, text] of Object.entries(files)) {
      await replaceFile(this.folder, scope, text).catch((error) => {
        throw storageError(error, 'write', join(this.folder, scope));
      });
    }
  }

  private read(scope: string): Map<string, string> | undefined {
    try {
      return new Map(JSON.parse(readFileSync(join(this.folder, scope), 'utf8')));
    } catch {
      return undefined;
    }
  }

  /** A file is flushed if it replaces one. A first that is lost is made again, from the same names in the same order. */
  private write(scope: string, spellings: Map<string, string>, flush: boolean): void {
    const temporary = join(this.folder, `.${randomUUID()}`);
    try {
      mkdirSync(this.folder, { recursive: true });
      writeFileSync(temporary, JSON.stringify([...spellings]), { flush });
      renameOver(temporary, join(this.folder, scope));
    } catch {
      // A read-only folder's fields do not change, so the same order gives the same spellings next time.
    }
  }
}

/**
 * Gives each of `names` a legal GraphQL name that no other has, keeping every spelling in `known`.
 * The first to want a spelling gets it; a later one adds a few digits of its own hash.
 */
export function spell(
  names: Iterable<string>,
  known: ReadonlyMap<string, string>,
  reserved: readonly string[],
): Map<string, string> {
  const spellings = new Map(known);
  const taken = new Set([...reserved, ...known.values()]);
  for (const name of names) {
    if (spellings.has(name)) continue;
    let spelling = camelCase(name);
    for (let attempt = 0; spelling === '' || taken.has(spelling); attempt++) {
      spelling = hashedSpelling(name, attempt);
    }
    spellings.set(name, spelling);
    taken.add(spelling);
  }
  return spellings;
}

export function hashedSpelling(name: string, attempt = 0): string {
  return `${camelCase(name) || 'field'}_${hash('sha256', `${attempt} ${name}`).slice(0, 4)}`;
}

/** `IMDB Rating` is `imdbRating`, `crème_brûlée` is `cremeBrulee`, `2020` is `_2020`; `名前` has no such form. */
function camelCase(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '');
  const words = unaccented.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? [];
  const joined = words.map((word, at) => (at === 0 ? word.toLowerCase() : capitalize(word.toLowerCase()))).join('');
  return /^\d/.test(joined) ? `_${joined}` : joined;
}

export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** A field of an index, with its name in GraphQL. */
export interface SpeltField extends FieldInfo {
  spelling: string;
}

/** The fields of a GraphQL type: one for each of `fields`, described by its real name. */
export function bySpelling<T>(fields: readonly SpeltField[], configOf: (field: SpeltField) => T): Record<string, T> {
  return Object.fromEntries(
    fields.map((field) => [field.spelling, { ...configOf(field), description: describe(field) }]),
  );
}

export function describe({ name, type }: FieldInfo): string {
  return `The ${type} field ${JSON.stringify(name)}.`;
}
