import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spell } from './spell.js';

/**
 * Remembers in the data folder which GraphQL name each index and field was given, so that clients' queries outlive
 * new fields, repointed aliases and restarts.
 */
export class Spellings {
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
    if (after.size > before.size) this.write(scope, after);
    this.known.set(scope, after);
    return after;
  }

  private read(scope: string): Map<string, string> | undefined {
    try {
      return new Map(JSON.parse(readFileSync(join(this.folder, scope), 'utf8')));
    } catch {
      return undefined;
    }
  }

  private write(scope: string, spellings: Map<string, string>): void {
    const temporary = join(this.folder, `.${randomUUID()}`);
    try {
      mkdirSync(this.folder, { recursive: true });
      writeFileSync(temporary, JSON.stringify([...spellings]), { flush: true });
      renameSync(temporary, join(this.folder, scope));
    } catch {
      // A read-only folder's fields do not change, so the same order gives the same spellings next time.
    }
  }
}
