import { createRequire } from 'node:module';
import type DatabaseConstructor from 'better-sqlite3';
import type { Database, Statement } from 'better-sqlite3';
import { CallaError } from '../../grammar/CallaError.js';

/** A read fetches whole chunks. */
export const CHUNK_BYTES = 32 << 10;

/** "CALL", in the header of the database. */
const APPLICATION_ID = 0x43414c4c;

const TABLES = `
  CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, size INTEGER NOT NULL DEFAULT 0);
  CREATE TABLE chunks (
    file INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    start INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (file, start)
  );
  CREATE TABLE syncs (count INTEGER NOT NULL);
  INSERT INTO syncs VALUES (0);
  PRAGMA application_id = ${APPLICATION_ID};
`;

const statements = new WeakMap<Database, Map<string, Statement>>();

/** Opens a connection. One for writing makes the tables, and never in somebody else's database. */
export function connect(path: string, mode: 'read' | 'write'): Database {
  const db = new (loadDriver())(path, { fileMustExist: mode === 'read' });
  try {
    // On macOS a plain sync leaves the bytes in the drive's cache. A reader syncs too, if it is the last to close.
    db.pragma('fullfsync = ON');
    if (mode === 'write') {
      const isNew = !hasTables(db, path);
      db.pragma('journal_mode = WAL');
      db.pragma('synchronous = NORMAL');
      db.pragma('foreign_keys = ON');
      db.pragma(`journal_size_limit = ${16 << 20}`);
      if (isNew) db.transaction(() => hasTables(db, path) || db.exec(TABLES)).immediate();
    }
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

export function hasTables(db: Database, path: string): boolean {
  const { id, tables } = prepared<{ id: number; tables: number }>(
    db,
    'SELECT application_id AS id, (SELECT count(*) FROM sqlite_schema) AS tables FROM pragma_application_id',
  ).all()[0];
  if (id === APPLICATION_ID || tables === 0) return tables > 0;
  throw new CallaError(
    'BAD_FILE',
    `${path} is an SQLite database of another program. Give the index a file of its own.`,
  );
}

export function prepared<Row = unknown>(db: Database, sql: string): Statement<unknown[], Row> {
  const cache = statements.get(db) ?? new Map<string, Statement>();
  const statement = cache.get(sql) ?? db.prepare(sql);
  statements.set(db, cache.set(sql, statement));
  return statement as Statement<unknown[], Row>;
}

function loadDriver(): typeof DatabaseConstructor {
  try {
    return createRequire(import.meta.url)('better-sqlite3');
  } catch (cause) {
    throw new CallaError('UNSUPPORTED', 'An index in SQLite needs its driver. Run: npm install better-sqlite3@12', {
      cause,
    });
  }
}
