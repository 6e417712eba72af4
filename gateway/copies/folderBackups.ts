import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';
import { isBucket, isGateway } from '../../store/copies/addresses.js';
import type { BackupOptions } from '../../store/copies/CopyOptions.js';
import { jsonOf } from '../../store/copies/GatewayClient.js';
import { withBucket } from '../../store/copies/places.js';
import { damagedFile, hasCode, storageError } from '../../store/directory/Directory.js';
import { replaceFile } from '../../store/directory/durability.js';
import { type BackupReport, backupIndex, restoreIndex } from '../../store/upkeep/backupIndex.js';
import { AliasFiles, parseAlias } from '../catalog/AliasFiles.js';
import type { Catalog } from '../catalog/Catalog.js';
import { NAME } from '../catalog/names.js';
import { Spellings } from '../graphql/typed/Spellings.js';

/** It lies beside the backups of the indexes, each under its own name. No index can have this one. */
const CONTENTS = '.contents.json';
const LAYOUT = 1;

/** What a data folder holds beside its indexes, each file as its text. */
interface Contents {
  layout: number;
  indexes: string[];
  aliases: Record<string, string>;
  graphqlNames: Record<string, string>;
}

export interface FolderCopyOptions extends Pick<BackupOptions, 'replace' | 'keep'> {
  onProgress?(name: string, fraction: number): void;
  onIndex?(name: string, outcome: BackupReport | CallaError): void;
}

export interface FolderReport {
  indexes: (BackupReport & { name: string })[];
  aliases: string[];
}

/** Backs up each index as of its own moment. One that fails stops no other, and is thrown at the end. */
export async function backupFolder(catalog: Catalog, to: string, options: FolderCopyOptions): Promise<FolderReport> {
  const { data } = catalog.config;
  const names = catalog.refresh().entries.flatMap(({ name, kind }) => (kind === 'index' ? [name] : []));
  // An empty folder is likelier a wrong path, and its contents must not take the place of a good backup's.
  if (names.length === 0) throw new CallaError('NOT_FOUND', `${data} holds no index to back up. Check --data.`);
  const contents: Contents = {
    layout: LAYOUT,
    indexes: names,
    aliases: Object.fromEntries(new AliasFiles(data).read()),
    graphqlNames: new Spellings(data).files(),
  };
  const { indexes, failures } = await copyEach(names, options, (name, each) =>
    backupIndex(catalog.pathOf(name), within(to, name), each),
  );
  if (indexes.length > 0) await writeContents(to, JSON.stringify(contents));
  return reportOf(indexes, failures, contents);
}

/** Leaves alone what the data folder has and the backup lacks. */
export async function restoreFolder(catalog: Catalog, from: string, options: FolderCopyOptions): Promise<FolderReport> {
  const { data } = catalog.config;
  const contents = await readContents(from);
  // First, so that a running gateway gives no index a name in GraphQL that the backup has for another.
  await new Spellings(data).restore(contents.graphqlNames);
  const { indexes, failures } = await copyEach(contents.indexes, options, (name, each) =>
    restoreIndex(within(from, name), catalog.pathOfIndex(name), each),
  );
  const aliasFiles = new AliasFiles(data);
  for (const [name, text] of Object.entries(contents.aliases)) {
    const definition = parseAlias(text);
    if (definition !== undefined) await aliasFiles.write(name, definition);
    else failures.push([name, damagedFile(`The alias "${name}"`, 'it was so when it was backed up')]);
  }
  return reportOf(indexes, failures, contents);
}

type Failures = [name: string, error: CallaError][];

async function copyEach(
  names: readonly string[],
  { replace, keep, onProgress, onIndex }: FolderCopyOptions,
  copy: (name: string, options: BackupOptions) => Promise<BackupReport>,
): Promise<{ indexes: FolderReport['indexes']; failures: Failures }> {
  const indexes: FolderReport['indexes'] = [];
  const failures: Failures = [];
  for (const name of names) {
    try {
      const report = await copy(name, { replace, keep, onProgress: (fraction) => onProgress?.(name, fraction) });
      indexes.push({ name, ...report });
      onIndex?.(name, report);
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      failures.push([name, error]);
      onIndex?.(name, error);
    }
  }
  return { indexes, failures };
}

function reportOf(indexes: FolderReport['indexes'], failures: Failures, { aliases }: Contents): FolderReport {
  if (failures.length === 0) return { indexes, aliases: Object.keys(aliases) };
  const [[, cause]] = failures;
  const names = failures.map(([name]) => name).join(', ');
  throw new CallaError(cause.code, `Not copied: ${names}. ${cause.message}`, { cause });
}

function within(place: string, name: string): string {
  if (isGateway(place)) {
    throw new CallaError('UNSUPPORTED', 'A whole data folder is copied to and from a folder or s3://, not a gateway.');
  }
  return isBucket(place) ? `${place.replace(/\/$/, '')}/${name}` : join(place, name);
}

async function writeContents(place: string, text: string): Promise<void> {
  if (isBucket(place)) return withBucket(place, (bucket) => bucket.write(CONTENTS, text));
  await replaceFile(place, CONTENTS, text).catch((error) => {
    throw storageError(error, 'write', within(place, CONTENTS));
  });
}

async function readContents(place: string): Promise<Contents> {
  const path = within(place, CONTENTS);
  const missing = new CallaError(
    'NOT_FOUND',
    `${place} holds no backup of a data folder. Make one with: calla backup --all`,
  );
  const contents = (await (isBucket(place)
    ? withBucket(place, async (bucket) => jsonOf((await bucket.read(CONTENTS))?.chunks ?? raise(missing)))
    : readFile(path).then(
        (bytes) => jsonOf([bytes]),
        (error) => raise(hasCode(error, 'ENOENT') ? missing : storageError(error, 'read', path)),
      ))) as Contents | undefined;
  if (contents && contents.layout > LAYOUT) {
    throw new CallaError('NEWER_FORMAT', `${path} was written by a newer Calla. Upgrade calla-search to restore it.`);
  }
  const isNames = (names: unknown): boolean => Array.isArray(names) && names.every((name) => NAME.test(name));
  const isFiles = (files: unknown, form: RegExp): boolean =>
    isRecord(files) && Object.entries(files).every(([name, text]) => form.test(name) && typeof text === 'string');
  if (
    contents &&
    isNames(contents.indexes) &&
    isFiles(contents.aliases, NAME) &&
    isFiles(contents.graphqlNames, Spellings.SCOPE)
  ) {
    return contents;
  }
  throw damagedFile(path, 'it does not list a data folder');
}

function raise(error: unknown): never {
  throw error;
}
