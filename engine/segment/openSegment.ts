import { crc32 } from 'node:zlib';
import { CallaError } from '../../grammar/CallaError.js';
import { corrupt } from './file/SegmentInput.js';
import type { ReadableFile } from './files.js';
import { FOOTER_BYTES, MAGIC, SEGMENT_FORMAT } from './format.js';
import type { Segment } from './Segment.js';
import { SegmentReader } from './SegmentReader.js';

type Format = new (file: ReadableFile, bodyLength: number, trailer: Buffer) => Segment;

/** Every version that was ever released stays here. */
const FORMATS: ReadonlyMap<number, Format> = new Map([
  [1, SegmentReader],
  [2, SegmentReader],
]);

/** The segment owns the file from here on, and closes it if it cannot be opened. */
export function openSegment(file: ReadableFile): Segment {
  try {
    const { version, bodyLength, trailer } = readTrailer(file);
    const format = FORMATS.get(version);
    if (format !== undefined) return new format(file, bodyLength, trailer);
    throw new CallaError(
      'NEWER_FORMAT',
      `${file.name} is of segment format ${version}, and this release reads up to ${SEGMENT_FORMAT}. Upgrade calla-search.`,
    );
  } catch (error) {
    file.close();
    throw error;
  }
}

function readTrailer(file: ReadableFile): { version: number; bodyLength: number; trailer: Buffer } {
  if (file.size < FOOTER_BYTES) throw corrupt(file, 'it is cut short');
  const footer = Buffer.allocUnsafe(FOOTER_BYTES);
  file.read(footer, file.size - FOOTER_BYTES);
  const [bodyLength, trailerLength, version, checksum, magic] = [0, 4, 8, 12, 16].map((at) => footer.readUInt32LE(at));
  if (magic !== MAGIC || bodyLength + trailerLength + FOOTER_BYTES !== file.size) {
    throw corrupt(file, 'it is cut short, or does not end as a segment does');
  }
  const trailer = Buffer.allocUnsafe(trailerLength);
  file.read(trailer, bodyLength);
  if (crc32(footer.subarray(0, 12), crc32(trailer)) !== checksum) throw corrupt(file, 'its trailer fails its checksum');
  return { version, bodyLength, trailer };
}
