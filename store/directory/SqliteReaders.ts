import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import type { ReadableFile } from '../../engine/segment/files.js';
import { attempt, damagedFile, missingFile } from './Directory.js';
import { checkRange } from './readableFiles.js';
import { connect, hasTables, prepared } from './sqlite.js';

const CHUNKS = `
  SELECT start, bytes FROM chunks
  WHERE file = @id AND start < @end
    AND start >= (SELECT max(start) FROM chunks WHERE file = @id AND start <= @position)
  ORDER BY start
`;

/** An open file, and the connection whose read transaction still sees it. */
interface Pin {
  readonly id: number;
  db: Database;
}

/**
 * Keeps open files readable after they are deleted, by any process, by holding read transactions.
 * An old transaction keeps SQLite from reusing its log, so files that still exist move on to the newest.
 */
export class SqliteReaders {
  private readonly pins = new Set<Pin>();
  private spare: Database | undefined;
  private closed = false;

  constructor(private readonly path: string) {}

  list(): string[] {
    return this.inNewest((db) => prepared<string>(db, 'SELECT name FROM files').pluck().all()) ?? [];
  }

  open(name: string, path: string): ReadableFile {
    const file = this.inNewest((db) => {
      const row = prepared<{ id: number; size: number }>(db, 'SELECT id, size FROM files WHERE name = ?').get(name);
      this.moveTo(db);
      return row && this.fileOf({ id: row.id, db }, path, row.size);
    });
    if (file === undefined) throw missingFile(path);
    return file;
  }

  advance(): void {
    this.inNewest((db) => this.moveTo(db));
  }

  close(): void {
    this.closed = true;
    this.spare?.close();
    this.spare = undefined;
  }

  private fileOf(pin: Pin, name: string, size: number): ReadableFile {
    this.pins.add(pin);
    const file: ReadableFile = {
      name,
      size,
      read: (into, position) => {
        checkRange(file, into, position);
        if (attempt('read', name, () => readChunks(pin, into, position)) < into.length) {
          throw damagedFile(name, 'a part of it is missing');
        }
      },
      close: () => {
        if (this.pins.delete(pin)) this.endIfUnused(pin.db);
      },
    };
    return file;
  }

  /** Undefined while there is no database. */
  private inNewest<T>(read: (db: Database) => T): T | undefined {
    if (this.spare === undefined && !existsSync(this.path)) return undefined;
    const db = this.spare ?? connect(this.path, 'read');
    this.spare = undefined;
    try {
      prepared(db, 'BEGIN').run();
      return hasTables(db, this.path) ? read(db) : undefined;
    } finally {
      this.endIfUnused(db);
    }
  }

  private moveTo(db: Database): void {
    const existing = new Set(prepared<number>(db, 'SELECT id FROM files').pluck().all());
    const left = new Set<Database>();
    for (const pin of this.pins) {
      if (!existing.has(pin.id)) continue;
      left.add(pin.db);
      pin.db = db;
    }
    for (const old of left) this.endIfUnused(old);
  }

  private endIfUnused(db: Database): void {
    for (const pin of this.pins) if (pin.db === db) return;
    if (this.closed || this.spare !== undefined) {
      db.close();
      return;
    }
    if (db.inTransaction) prepared(db, 'COMMIT').run();
    this.spare = db;
  }
}

/** Returns how many bytes it filled. */
function readChunks({ id, db }: Pin, into: Uint8Array, position: number): number {
  const end = position + into.length;
  let filled = 0;
  for (const { start, bytes } of prepared<{ start: number; bytes: Buffer }>(db, CHUNKS).all({ id, position, end })) {
    const part = bytes.subarray(Math.max(0, position - start), end - start);
    into.set(part, Math.max(0, start - position));
    filled += part.length;
  }
  return filled;
}
