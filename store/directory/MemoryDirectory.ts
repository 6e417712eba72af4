import { ByteWriter } from '../../engine/segment/file/ByteWriter.js';
import type { ReadableFile } from '../../engine/segment/files.js';
import { type Directory, existingFile, type Lock, missingFile, pathIn, type WritableFile } from './Directory.js';
import { MemoryFile } from './readableFiles.js';

type Content = { bytes: Uint8Array };

/** Files that last as long as this object. An index in it may be closed and opened again. */
export class MemoryDirectory implements Directory {
  private readonly files = new Map<string, Content>();
  private locked = false;

  constructor(readonly location = 'memory') {}

  list(): string[] {
    return [...this.files.keys()];
  }

  open(name: string): ReadableFile {
    return new MemoryFile(pathIn(this, name), this.find(name).bytes);
  }

  create(name: string): WritableFile {
    if (this.files.has(name)) throw existingFile(pathIn(this, name));
    const writer = new ByteWriter();
    const file: Content = { bytes: writer.contents() };
    this.files.set(name, file);
    const write = (bytes: Uint8Array): void => {
      writer.append(bytes);
      file.bytes = writer.contents();
    };
    return { write, sync: async () => {}, close: () => void Object.assign(file, { bytes: writer.trimmed() }) };
  }

  rename(from: string, to: string): void {
    const file = this.find(from);
    this.files.delete(from);
    this.files.set(to, file);
  }

  async delete(name: string): Promise<void> {
    this.files.delete(name);
  }

  async syncFile(name: string): Promise<void> {
    this.find(name);
  }

  async syncNames(): Promise<void> {}

  tryLock(): Lock | undefined {
    if (this.locked) return undefined;
    this.locked = true;
    return {
      release: () => {
        this.locked = false;
      },
    };
  }

  close(): void {}

  private find(name: string): Content {
    const file = this.files.get(name);
    if (file === undefined) throw missingFile(pathIn(this, name));
    return file;
  }
}
