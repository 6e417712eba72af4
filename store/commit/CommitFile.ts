import { refuseFiles } from '../../engine/schema/inlineFiles.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { Deletions } from '../../engine/segment/Deletions.js';
import type { ReadableFile } from '../../engine/segment/files.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type Directory, damagedFile, hasCode, pathIn } from '../directory/Directory.js';
import { MemoryFile, readRange } from '../directory/readableFiles.js';
import { unseal } from '../directory/seal.js';
import { type CommitRecord, filesOf, historyWith, type SegmentRecord } from './CommitRecord.js';
import { COMMIT_FILE, isWrittenOnce, markedRevision } from './fileNames.js';
import { decodeFrame, decodeHeader, HEADER_BYTES } from './frames.js';
import { type Ancestry, type Lineage, UNVERSIONED } from './Lineage.js';
import { decodeDeletions } from './roaringDeletions.js';

/** What the commit file held at one moment. */
export interface CommitFile {
  readonly id: string;
  /** Where its last whole frame ends. */
  readonly end: number;
  /** The commits that are kept, oldest first. Never empty. */
  readonly records: readonly CommitRecord[];
  /** The files of those commits that are small enough to live inside this one. */
  readonly attachments: ReadonlyMap<string, Uint8Array>;
  readonly ancestry: Ancestry;
}

export function newestRecord({ records }: CommitFile): CommitRecord {
  return records[records.length - 1];
}

export function lineageOf(commits: CommitFile): Lineage {
  const { generation, version = { branch: UNVERSIONED, step: generation } } = newestRecord(commits);
  return { version, ancestry: commits.ancestry };
}

/**
 * Reads what has been committed; undefined if the directory holds no index.
 * Given the last result, it reads only what came after, and returns that same object if nothing did.
 */
export function readCommitFile(directory: Directory, known?: CommitFile): CommitFile | undefined {
  const marked = markedRevision(directory.list());
  const commits = readFrames(directory, known);
  const revision = commits === undefined ? 0 : newestRecord(commits).revision;
  // The second look is for an index that was deleted, and perhaps made again, since the first.
  if (revision >= marked || revision >= markedRevision(directory.list())) return commits;
  const why = commits ? `it is whole only up to revision ${revision} of ${marked}` : 'it is missing';
  throw damagedFile(pathIn(directory, COMMIT_FILE), why);
}

/** For whoever is about to replace an index: a damaged commit file counts as none. */
export function readIfWhole(directory: Directory): CommitFile | undefined {
  try {
    return readCommitFile(directory);
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return undefined;
    throw error;
  }
}

/**
 * Calls `open` with what has been committed, and again whenever a writer has moved on under it and taken a file away.
 * Throws `NOT_FOUND` if there is no index.
 */
export function withCommitFile<T>(directory: Directory, open: (commits: CommitFile) => T, known?: CommitFile): T {
  for (let commits = readCommitFile(directory, known); commits !== undefined; ) {
    try {
      return open(commits);
    } catch (error) {
      const newer = hasCode(error, 'CORRUPT') ? readCommitFile(directory, commits) : commits;
      if (newer === commits) throw error;
      commits = newer;
    }
  }
  throw noIndex(directory);
}

export function noIndex({ location }: Directory): CallaError {
  return new CallaError('NOT_FOUND', `There is no index at ${location}. Check the name, or create the index first.`);
}

/** Opens a file that a commit names, wherever it lives. */
export function openCommitted(directory: Directory, commits: CommitFile, name: string): ReadableFile {
  if (!isWrittenOnce(name)) throw damagedFile(pathIn(directory, COMMIT_FILE), 'it names a file that is not its own');
  const attached = commits.attachments.get(name);
  if (attached !== undefined) return attachedFile(directory, name, attached);
  try {
    return directory.open(name);
  } catch (error) {
    throw hasCode(error, 'NOT_FOUND') ? damagedFile(pathIn(directory, name), 'it is missing') : error;
  }
}

export function attachedFile(directory: Directory, name: string, bytes: Uint8Array): MemoryFile {
  return new MemoryFile(`${pathIn(directory, COMMIT_FILE)}#${name}`, bytes);
}

/** As `readCommitFile`, without asking the marker whether any are missing. */
export function readFrames(directory: Directory, known: CommitFile | undefined): CommitFile | undefined {
  let file: ReadableFile;
  try {
    file = directory.open(COMMIT_FILE);
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
  try {
    const id = decodeHeader(readRange(file, 0, HEADER_BYTES), file.name);
    const continues = known?.id === id && known.end <= file.size;
    const start = continues ? known : { id, end: HEADER_BYTES, records: [], attachments: new Map(), ancestry: [] };
    const commits = advance(start, readRange(file, start.end));
    if (commits.records.length === 0) throw damagedFile(file.name, 'its first commit fails its checksum');
    return commits;
  } finally {
    file.close();
  }
}

/** Applies the whole frames at the start of `tail`. What follows them is a write that has not finished. */
function advance(start: CommitFile, tail: Buffer): CommitFile {
  let { records, ancestry } = start;
  let position = 0;
  const attached = new Map<string, Uint8Array>();
  for (let frame = decodeFrame(start.id, tail); frame; frame = decodeFrame(start.id, tail.subarray(position))) {
    records = position === 0 && records.length === 0 ? frame.records : frame.records.reduce(historyWith, records);
    for (const [name, bytes] of frame.attachments) attached.set(name, bytes);
    ancestry = frame.ancestry ?? ancestry;
    position += frame.length;
  }
  if (position === 0) return start;
  const attachments = new Map<string, Uint8Array>();
  for (const name of filesOf(records)) {
    const view = attached.get(name);
    // A copy, so that one small file does not keep all of `tail` in memory.
    const bytes = view === undefined ? start.attachments.get(name) : new Uint8Array(view);
    if (bytes !== undefined) attachments.set(name, bytes);
  }
  return { id: start.id, end: start.end + position, records, attachments, ancestry };
}

/** Opens the files that commits name, and holds each to what its commit says of it. */
export class CommitReader {
  constructor(
    directory: Directory,
    readonly commits: CommitFile,
    readonly open = (name: string): ReadableFile => openCommitted(directory, commits, name),
  ) {}

  segment(entry: SegmentRecord): Segment {
    return segmentIn(this.open(entry.file), entry);
  }

  deletions({ deletions: record, documents }: SegmentRecord): Deletions {
    if (record === undefined) return Deletions.NONE;
    const file = this.open(record.file);
    const deletions = decodeDeletions(unsealedFile(file));
    if (deletions.count === record.count && deletions.words.length <= Math.ceil(documents / 32)) return deletions;
    throw damagedFile(file.name, 'it does not hold the deletions of its segment');
  }

  schema(name: string): Schema {
    return schemaIn(this.open(name));
  }

  json<T>(name: string): T {
    return JSON.parse(unsealedFile(this.open(name)).toString());
  }
}

/** Takes over `file`. */
export function segmentIn(file: ReadableFile, { bytes, documents }: SegmentRecord): Segment {
  if (file.size !== bytes) {
    file.close();
    throw damagedFile(file.name, `it has ${file.size} bytes in place of ${bytes}`);
  }
  const segment = openSegment(file);
  if (segment.documentCount === documents) return segment;
  segment.close();
  throw damagedFile(file.name, `it has ${segment.documentCount} documents in place of ${documents}`);
}

/** No writer stores the name of a file, so one that is there was put in to have this machine's files read. */
export function schemaIn(file: ReadableFile): Schema {
  const schema: Schema = JSON.parse(unsealedFile(file).toString());
  refuseFiles(schema);
  return schema;
}

/** The content of a file that is not a segment, once its checksum has vouched for it. It closes the file. */
export function unsealedFile(file: ReadableFile): Buffer {
  try {
    const content = unseal(readRange(file));
    if (content === undefined) throw damagedFile(file.name, 'it fails its checksum');
    return content;
  } finally {
    file.close();
  }
}
