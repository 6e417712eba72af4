import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Database } from 'better-sqlite3';
import { localPath } from '../../engine/localPath.js';
import type { ReadableFile } from '../../engine/segment/files.js';
import {
  attempt,
  type Directory,
  existingFile,
  type Lock,
  missingFile,
  pathIn,
  type WritableFile,
} from './Directory.js';
import { identityOf } from './identityOf.js';
import { lockFile } from './locks.js';
import { SqliteReaders } from './SqliteReaders.js';
import { CHUNK_BYTES, connect, prepared } from './sqlite.js';

const SYNCS_BETWEEN_CHECKPOINTS = 64;

/** All files in one SQLite database in WAL mode. Needs the package `better-sqlite3`. */
export class SqliteDirectory implements Directory {
  private readonly path: string;
  private readers: SqliteReaders;
  private connection: Database | undefined;
  /** By path, the files behind the connections: the database, and its log once it is written. */
  private readonly identities = new Map<string, string | undefined>();
  private syncs = 0;

  /** The database is made by the first write. Its lock is a file beside it, wherever a link to it may be. */
  constructor(readonly location: string) {
    const path = localPath(location);
    this.path = existsSync(path) ? realpathSync(path) : resolve(path);
    this.readers = new SqliteReaders(this.path);
  }

  list(): string[] {
    return attempt('list', this.path, () => this.follow().list());
  }

  open(name: string): ReadableFile {
    const path = pathIn(this, name);
    return attempt('open', path, () => this.follow().open(name, path));
  }

  create(name: string): WritableFile {
    const path = pathIn(this, name);
    const id = this.transact('create', path, (db) => {
      const { changes, lastInsertRowid } = prepared(db, 'INSERT OR IGNORE INTO files (name) VALUES (?)').run(name);
      if (changes === 0) throw existingFile(path);
      return lastInsertRowid;
    });
    let size = 0;
    const write = (bytes: Uint8Array): void => {
      this.transact('write', path, (db) => {
        if (prepared(db, 'UPDATE files SET size = ? WHERE id = ?').run(size + bytes.length, id).changes === 0) return;
        for (let done = 0; done < bytes.length; done += CHUNK_BYTES) {
          prepared(db, 'INSERT INTO chunks VALUES (?, ?, ?)').run(
            id,
            size + done,
            bytes.subarray(done, done + CHUNK_BYTES),
          );
        }
      });
      size += bytes.length;
    };
    return { write, sync: () => this.syncNames(), close: () => {} };
  }

  rename(from: string, to: string): void {
    const path = pathIn(this, from);
    this.transact('rename', path, (db) => {
      if (from !== to) prepared(db, 'DELETE FROM files WHERE name = ?').run(to);
      if (prepared(db, 'UPDATE files SET name = ? WHERE name = ?').run(to, from).changes === 0) throw missingFile(path);
    });
  }

  async delete(name: string): Promise<void> {
    this.transact('delete', pathIn(this, name), (db) => prepared(db, 'DELETE FROM files WHERE name = ?').run(name));
  }

  async syncFile(name: string): Promise<void> {
    if (!this.list().includes(name)) throw missingFile(pathIn(this, name));
    await this.syncNames();
  }

  /** The log is one sequence, so one transaction that syncs makes all those before it durable. */
  async syncNames(): Promise<void> {
    attempt('sync', this.path, () => {
      const db = this.database();
      db.pragma('synchronous = FULL');
      try {
        prepared(db, 'UPDATE syncs SET count = count + 1').run();
      } finally {
        db.pragma('synchronous = NORMAL');
      }
      if (++this.syncs % SYNCS_BETWEEN_CHECKPOINTS === 0) this.checkpoint(db);
    });
  }

  tryLock(): Lock | undefined {
    const follow = (): SqliteReaders => attempt('lock', this.path, () => this.follow());
    const readers = follow();
    const lock = lockFile(`${this.path}.lock`);
    return lock && { release: lock.release, isHeld: () => follow() === readers && lock.isHeld() };
  }

  close(): void {
    this.readers.close();
    this.connection?.close();
    this.connection = undefined;
    this.identities.clear();
  }

  /** Connections stay with files that were moved or deleted, so then they are made anew, and the readers with them. */
  private follow(): SqliteReaders {
    if ([...this.identities].some(([path, identity]) => identity !== undefined && identity !== identityOf(path))) {
      this.close();
      this.readers = new SqliteReaders(this.path);
    }
    for (const path of this.connection ? [this.path, `${this.path}-wal`] : [this.path]) {
      this.identities.set(path, this.identities.get(path) ?? identityOf(path));
    }
    return this.readers;
  }

  /** SQLite starts its log afresh only when all of it is in the database and no reader is still in it. */
  private checkpoint(db: Database): void {
    this.readers.advance();
    db.pragma('wal_checkpoint(PASSIVE)');
    this.readers.advance();
  }

  private database(): Database {
    this.connection ??= connect(this.path, 'write');
    return this.connection;
  }

  private transact<T>(action: string, path: string, change: (db: Database) => T): T {
    return attempt(action, path, () => {
      const db = this.database();
      return db.transaction(change).immediate(db);
    });
  }
}
