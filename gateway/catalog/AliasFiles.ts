import { readdirSync, readFileSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { replaceFile, syncFolder } from '../../store/directory/durability.js';
import type { DatedSettings } from '../config/Config.js';
import { SETTLED_MS } from './IndexFolders.js';
import { NAME } from './names.js';

export interface AliasDefinition extends DatedSettings {
  /** Names, or patterns such as `logs-*`. */
  members: string[];
  /** The member that takes writes, or a dated pattern. */
  write?: string;
}

/** The aliases of a data folder, one file each, so that one rename changes an alias and no writer undoes another. */
export class AliasFiles {
  private readonly folder: string;
  private settled: { mtimeMs: number; texts: ReadonlyMap<string, string> } | undefined;

  constructor(data: string) {
    this.folder = join(data, '.aliases');
  }

  /** The text of each alias's file, by name. */
  read(): ReadonlyMap<string, string> {
    const mtimeMs = statSync(this.folder, { throwIfNoEntry: false })?.mtimeMs;
    if (mtimeMs === undefined) return new Map();
    if (mtimeMs === this.settled?.mtimeMs) return this.settled.texts;
    const texts = new Map<string, string>();
    for (const name of readdirSync(this.folder).filter((file) => NAME.test(file))) {
      try {
        texts.set(name, readFileSync(join(this.folder, name), 'utf8'));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      }
    }
    this.settled = Date.now() - mtimeMs > SETTLED_MS ? { mtimeMs, texts } : undefined;
    return texts;
  }

  /** Resolves once the change is durable. */
  async write(name: string, definition: AliasDefinition): Promise<void> {
    try {
      await replaceFile(this.folder, name, `${JSON.stringify(definition)}\n`);
    } catch (cause) {
      throw failure(`The alias "${name}" could not be saved in ${this.folder}`, cause);
    }
  }

  async remove(name: string): Promise<void> {
    try {
      await rm(join(this.folder, name), { force: true });
      await syncFolder(this.folder);
    } catch (cause) {
      throw failure(`The alias "${name}" could not be removed from ${this.folder}`, cause);
    }
  }
}

/** Undefined if the file is damaged. */
export function parseAlias(text: string): AliasDefinition | undefined {
  try {
    const { members, write, schema, shards, keep, accept } = JSON.parse(text);
    const isWhole =
      members.every((member: unknown) => typeof member === 'string') &&
      [write, keep, accept].every((setting) => setting === undefined || typeof setting === 'string');
    return isWhole ? { members, write, schema, shards, keep, accept } : undefined;
  } catch {
    return undefined;
  }
}

function failure(what: string, cause: unknown): CallaError {
  const { code } = cause as NodeJS.ErrnoException;
  return code === 'ENOSPC'
    ? new CallaError('DISK_FULL', `${what}: the disk is full. Free some space.`, { cause })
    : new CallaError('IO', `${what} (${code}). Check the folder and its permissions.`, { cause });
}
