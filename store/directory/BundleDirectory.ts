import { localPath } from '../../engine/localPath.js';
import type { ByteSink, ReadableFile } from '../../engine/segment/files.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type Directory, damagedFile, missingFile, pathIn } from './Directory.js';
import { checkRange, DiskFile, MemoryFile, readRange } from './readableFiles.js';
import { seal, unseal } from './seal.js';

/** A bundle is this mark, its files, a sealed JSON table of them, and the table's length in four bytes. */
export const BUNDLE_MARK = 'CALLABN1';

type Extent = [start: number, size: number];

/** A whole directory in one read-only file, opened from a path or from bytes. */
export class BundleDirectory implements Directory {
  readonly location: string;
  readonly readOnly = true;
  private readonly bundle: ReadableFile;
  private readonly extents: Map<string, Extent>;
  private users = 0;
  private readonly leave = this.use();

  constructor(source: string | Uint8Array) {
    this.bundle = typeof source === 'string' ? DiskFile.open(localPath(source)) : new MemoryFile('bundle', source);
    this.location = this.bundle.name;
    try {
      this.extents = readTable(this.bundle);
    } catch (error) {
      this.bundle.close();
      throw error;
    }
  }

  list(): string[] {
    return [...this.extents.keys()];
  }

  open(name: string): ReadableFile {
    const extent = this.extents.get(name);
    if (extent === undefined) throw missingFile(pathIn(this, name));
    const [start, size] = extent;
    const file: ReadableFile = {
      name: pathIn(this, name),
      size,
      read: (into, position) => {
        checkRange(file, into, position);
        this.bundle.read(into, start + position);
      },
      close: this.use(),
    };
    return file;
  }

  create = (): never => this.refuse();
  rename = (): never => this.refuse();
  delete = async (): Promise<never> => this.refuse();
  syncFile = async (): Promise<never> => this.refuse();
  syncNames = async (): Promise<never> => this.refuse();
  tryLock = (): never => this.refuse();

  close(): void {
    this.leave();
  }

  /** Keeps the bundle open until the result is called. */
  private use(): () => void {
    let left = false;
    this.users++;
    return () => {
      if (!left && --this.users === 0) this.bundle.close();
      left = true;
    };
  }

  private refuse(): never {
    throw new CallaError('READ_ONLY', `${this.location} is a bundle, which cannot change. Write a new one instead.`);
  }
}

/** Writes a bundle, one file after another. */
export class BundleWriter implements ByteSink {
  private readonly extents: [string, Extent][] = [];
  private position = 0;

  constructor(private readonly sink: ByteSink) {
    this.write(Buffer.from(BUNDLE_MARK));
  }

  write(bytes: Uint8Array): void {
    this.sink.write(bytes);
    this.position += bytes.length;
  }

  /** Returns the size of the file. */
  add(name: string, write: (sink: ByteSink) => void): number {
    const start = this.position;
    write(this);
    this.extents.push([name, [start, this.position - start]]);
    return this.position - start;
  }

  /** Returns the size of the bundle. */
  finish(): number {
    const table = seal(Buffer.from(JSON.stringify(this.extents)));
    const length = Buffer.alloc(4);
    length.writeUInt32LE(table.length);
    this.write(Buffer.concat([table, length]));
    return this.position;
  }
}

function readTable(bundle: ReadableFile): Map<string, Extent> {
  const mark = readRange(bundle, 0, BUNDLE_MARK.length).toString('latin1');
  if (mark !== BUNDLE_MARK) throw damagedFile(bundle.name, 'it does not start as a bundle does');
  const end = bundle.size - 4;
  const start = end - readRange(bundle, end).readUInt32LE();
  const table = start < BUNDLE_MARK.length ? undefined : unseal(readRange(bundle, start, end));
  if (table === undefined) throw damagedFile(bundle.name, 'its table of files fails its checksum');
  return new Map(JSON.parse(table.toString()));
}
