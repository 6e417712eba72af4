import { crc32 } from 'node:zlib';

export const SEAL_BYTES = 4;

/** The parts, followed by their CRC-32. */
export function seal(...parts: Uint8Array[]): Buffer {
  const sealed = Buffer.concat([...parts, new Uint8Array(SEAL_BYTES)]);
  const end = sealed.length - SEAL_BYTES;
  sealed.writeUInt32LE(crc32(sealed.subarray(0, end)), end);
  return sealed;
}

/** What was sealed, or undefined if any of it has changed. Nothing empty is ever sealed, so zeros do not pass. */
export function unseal(sealed: Buffer): Buffer | undefined {
  const end = sealed.length - SEAL_BYTES;
  if (end <= 0) return undefined;
  const content = sealed.subarray(0, end);
  return crc32(content) === sealed.readUInt32LE(end) ? content : undefined;
}
