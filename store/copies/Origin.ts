import { CallaError } from '../../grammar/CallaError.js';
import { type CommitRecord, filesOf } from '../commit/CommitRecord.js';
import { isWrittenOnce } from '../commit/fileNames.js';
import { COMMIT_VERSION } from '../commit/frames.js';
import type { Lineage } from '../commit/Lineage.js';
import type { PinnedCommit } from '../commit/PinnedCommit.js';
import { DEFAULT_SMALL_FILE_BYTES } from '../commit/writeFile.js';
import { damagedFile } from '../directory/Directory.js';

/**
 * Where copies of one index come from: a directory, a gateway or a bucket. A file never changes, and its name stands for
 * its content everywhere. So a copy is the files that the destination lacks, and then the commit that names them.
 */
export interface Origin {
  /** As errors should name it. It holds no secret. */
  readonly location: string;
  /** Holds one commit for the length of `use`. An origin that must send files unasked leaves out those of `held`. */
  offer<T>(use: (offer: Offer) => Promise<T>, wish?: Wish): Promise<T>;
}

export interface Wish {
  held?(): string[];
  signal?: AbortSignal;
}

/** One state of an index. */
export interface Offered {
  readonly record: CommitRecord;
  readonly lineage: Lineage;
}

export interface Offer extends Offered {
  /** To be read in this order, each to its end or not at all. */
  readonly files: readonly OfferedFile[];
  /** Set if the commit can be read where it lies. */
  readonly pinned?: PinnedCommit;
}

export interface OfferedFile {
  readonly name: string;
  /** As errors should name it. */
  readonly path: string;
  readonly size: number;
  /** It belongs inside the commit file. */
  readonly isSmall: boolean;
  chunks(): AsyncIterable<Uint8Array>;
}

/** A commit as JSON, for places that keep no commit file. */
export interface Manifest extends Offered {
  /** That of the commit file. */
  readonly format: number;
  readonly files: readonly (readonly [name: string, size: number])[];
}

export function manifestOf({ record, lineage, files }: Offer): Manifest {
  return { format: COMMIT_VERSION, record, lineage, files: files.map(({ name, size }) => [name, size]) };
}

/** A manifest comes from another machine, and its names become paths on this one. */
export function checkManifest(manifest: Manifest, location: string): Manifest {
  if (manifest?.format > COMMIT_VERSION) {
    const formats = `format ${manifest.format}, and this Calla reads up to ${COMMIT_VERSION}`;
    throw new CallaError('NEWER_FORMAT', `${location} has ${formats}. Upgrade calla-search to copy it.`);
  }
  if (isWellFormed(manifest)) return manifest;
  throw damagedFile(location, 'it does not describe a commit');
}

function isWellFormed(manifest: Manifest): boolean {
  try {
    const { record, lineage, files } = manifest;
    const names = filesOf([record]);
    const numbers = [record.generation, record.sequence, record.time, record.keepCommits, lineage.version.step];
    return (
      [record.indexId, lineage.version.branch].every((text) => typeof text === 'string') &&
      [...numbers, ...lineage.ancestry.map(([, step]) => step)].every(Number.isSafeInteger) &&
      record.shards.length > 0 &&
      [...names].every(isWrittenOnce) &&
      files.every(([name, size]) => names.has(name) && Number.isSafeInteger(size) && size >= 0)
    );
  } catch {
    return false;
  }
}

/** The offer of a manifest whose files `chunksOf` reads. */
export function offerOf(
  { record, lineage, files }: Manifest,
  location: string,
  chunksOf: (name: string, size: number) => AsyncIterable<Uint8Array>,
): Offer {
  const offered = files.map(([name, size]) => ({
    name,
    path: `${location}/${name}`,
    size,
    isSmall: size <= DEFAULT_SMALL_FILE_BYTES,
    chunks: () => chunksOf(name, size),
  }));
  return { record, lineage, files: offered };
}
