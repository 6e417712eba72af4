import { Deletions } from '../../engine/segment/Deletions.js';
import type { ReadableFile } from '../../engine/segment/files.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import type { Directory } from '../directory/Directory.js';
import { readRange } from '../directory/MemoryFile.js';
import { unseal } from '../directory/seal.js';
import { damagedFile } from '../directory/storageError.js';
import { type CommitFile, openCommitted } from './CommitFile.js';
import type { SegmentRecord } from './CommitRecord.js';
import { decodeDeletions } from './roaringDeletions.js';

/** Opens the files that commits name, and holds each to what its commit says of it. */
export class CommitReader {
  constructor(
    directory: Directory,
    readonly commits: CommitFile,
    readonly open = (name: string): ReadableFile => openCommitted(directory, commits, name),
  ) {}

  segment({ file: name, bytes, documents }: SegmentRecord): Segment {
    const file = this.open(name);
    if (file.size !== bytes) {
      file.close();
      throw damagedFile(file.name, `it has ${file.size} bytes in place of ${bytes}`);
    }
    const segment = openSegment(file);
    if (segment.documentCount === documents) return segment;
    segment.close();
    throw damagedFile(file.name, `it has ${segment.documentCount} documents in place of ${documents}`);
  }

  deletions({ deletions: record, documents }: SegmentRecord): Deletions {
    if (record === undefined) return Deletions.NONE;
    const { path, content } = this.unsealed(record.file);
    const deletions = decodeDeletions(content);
    if (deletions.count === record.count && deletions.words.length <= Math.ceil(documents / 32)) return deletions;
    throw damagedFile(path, 'it does not hold the deletions of its segment');
  }

  json<T>(name: string): T {
    return JSON.parse(this.unsealed(name).content.toString());
  }

  /** A file that is not a segment, once its checksum has vouched for it. */
  unsealed(name: string): { path: string; content: Buffer } {
    const file = this.open(name);
    try {
      const content = unseal(readRange(file));
      if (content === undefined) throw damagedFile(file.name, 'it fails its checksum');
      return { path: file.name, content };
    } finally {
      file.close();
    }
  }
}
