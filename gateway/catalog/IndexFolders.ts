import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { indexExists } from '../../store/IndexLocation.js';
import { NAME } from './names.js';

/** A folder's time of change is trusted once it is this old: some file systems count in steps of two seconds. */
export const SETTLED_MS = 3000;

/** An index can be emptied without a trace in the data folder, so each look also checks this many, in turn. */
const RECHECKED = 16;

/** Which folders of a data folder hold an index. While nothing changes, a look costs the same however many there are. */
export class IndexFolders {
  private settledAt: number | undefined;
  private indexes: readonly string[] = [];
  /** A first load makes its folder long before it makes it an index. */
  private others: readonly string[] = [];
  private nextRechecked = 0;

  constructor(private readonly data: string) {}

  /** The same list as last time, if it is known that nothing has changed. */
  read(): readonly string[] {
    try {
      const mtimeMs = statSync(this.data).mtimeMs;
      if (mtimeMs === this.settledAt && this.isAsKnown()) return this.indexes;
      const names = readdirSync(this.data).filter((name) => NAME.test(name));
      const indexes = new Set(names.filter((name) => this.holdsIndex(name)));
      this.indexes = [...indexes];
      this.others = names.filter((name) => !indexes.has(name));
      this.settledAt = Date.now() - mtimeMs > SETTLED_MS ? mtimeMs : undefined;
      return this.indexes;
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      if (code === 'ENOENT') return [];
      const message = `The data folder ${this.data} cannot be read (${code}). Check its path and permissions.`;
      throw new CallaError('IO', message, { cause });
    }
  }

  /** Has the next look check every folder. */
  forget(): void {
    this.settledAt = undefined;
  }

  private isAsKnown(): boolean {
    const start = this.nextRechecked < this.indexes.length ? this.nextRechecked : 0;
    this.nextRechecked = start + RECHECKED;
    const rechecked = this.indexes.slice(start, this.nextRechecked);
    return rechecked.every((name) => this.holdsIndex(name)) && !this.others.some((name) => this.holdsIndex(name));
  }

  private holdsIndex(name: string): boolean {
    return indexExists(join(this.data, name));
  }
}
