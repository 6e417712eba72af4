import { CallaError } from '../../grammar/CallaError.js';
import { damagedFile } from '../directory/Directory.js';
import { SEAL_BYTES, seal, unseal } from '../directory/seal.js';
import type { CommitRecord } from './CommitRecord.js';
import type { Ancestry } from './Lineage.js';

/*
 * The bytes of the commit file. Numbers are little-endian, and brackets are sealed by a CRC-32.
 *
 *   file   = header frame+
 *   header = [ "CALLAIDX"  version:u32  fileId:16 hex digits ]
 *   frame  = length:u32 [ jsonLength:u32  json  attached bytes… ]
 */

export const COMMIT_VERSION = 2;
const MARK = 'CALLAIDX';
export const HEADER_BYTES = MARK.length + 4 + 16 + SEAL_BYTES;

/** One commit, or at the start of a file all that are kept, with the small files that earlier frames lack. */
export interface Frame {
  records: readonly CommitRecord[];
  attachments: ReadonlyMap<string, Uint8Array>;
  /** That of the newest record. It can be long, so it is left out while it stays the same. */
  ancestry?: Ancestry;
}

interface FrameJson {
  /** Stale blocks of an earlier file, which a crash can expose, must not pass for a frame of this one. */
  fileId: string;
  records: readonly CommitRecord[];
  attached: [name: string, bytes: number][];
  ancestry?: Ancestry;
}

export function encodeHeader(fileId: string, version = COMMIT_VERSION): Buffer {
  return seal(Buffer.from(MARK), uint32(version), Buffer.from(fileId));
}

/** Returns the file's id. */
export function decodeHeader(bytes: Buffer, path: string): string {
  const header = unseal(bytes);
  if (header?.toString('latin1', 0, MARK.length) !== MARK) throw damagedFile(path, 'its header fails its checksum');
  const version = header.readUInt32LE(MARK.length);
  if (version > COMMIT_VERSION) {
    throw new CallaError(
      'NEWER_FORMAT',
      `${path} has format ${version}, and this Calla reads up to ${COMMIT_VERSION}. Upgrade calla-search to open it.`,
    );
  }
  return header.toString('latin1', MARK.length + 4);
}

export function encodeFrame(fileId: string, { records, attachments, ancestry }: Frame): Buffer {
  const attached = [...attachments].map(([name, bytes]): [string, number] => [name, bytes.length]);
  const json = Buffer.from(JSON.stringify({ fileId, records, attached, ancestry } satisfies FrameJson));
  const body = seal(uint32(json.length), json, ...attachments.values());
  return Buffer.concat([uint32(body.length), body]);
}

/** The frame that starts `bytes`, or undefined if it is not whole. Its attachments are views of `bytes`. */
export function decodeFrame(fileId: string, bytes: Buffer): (Frame & { length: number }) | undefined {
  if (bytes.length < 4) return undefined;
  const length = 4 + bytes.readUInt32LE();
  const body = length <= bytes.length ? unseal(bytes.subarray(4, length)) : undefined;
  if (body === undefined) return undefined;
  let position = 4 + body.readUInt32LE();
  const json: FrameJson = JSON.parse(body.toString('utf8', 4, position));
  if (json.fileId !== fileId) return undefined;
  const attachments = new Map<string, Uint8Array>();
  for (const [name, size] of json.attached) {
    attachments.set(name, body.subarray(position, position + size));
    position += size;
  }
  return { records: json.records, attachments, ancestry: json.ancestry, length };
}

function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}
