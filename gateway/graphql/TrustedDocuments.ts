import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { localPath } from '../../engine/localPath.js';
import { decodeText } from '../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Config } from '../config/Config.js';

/** As Relay's compiler and GraphQL Code Generator write it, or as Apollo's does. */
const manifest = z.union([
  z.record(z.string(), z.string()).transform((texts) => Object.entries(texts)),
  z
    .object({ operations: z.array(z.object({ id: z.string(), body: z.string() })) })
    .transform(({ operations }) => operations.map(({ id, body }) => [id, body])),
]);

/** The GraphQL documents that the gateway's owner has listed. Each goes by its id, and by the SHA-256 of its text. */
export class TrustedDocuments {
  private readonly byId = new Map<string, string>();
  private readonly texts = new Set<string>();

  constructor(setting: Config['trustedDocuments']) {
    for (const [id, text] of typeof setting === 'string' ? read(setting) : Object.entries(setting ?? {})) {
      this.byId.set(id, text).set(hash('sha256', text), text);
      this.texts.add(text);
    }
  }

  textOf(id: string): string | undefined {
    return this.byId.get(id);
  }

  has(text: string): boolean {
    return this.texts.has(text);
  }
}

function read(path: string): string[][] {
  try {
    return manifest.parse(JSON.parse(decodeText(readFileSync(localPath(path)))));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const problem = code
      ? `cannot be read (${code}). Check its path`
      : 'is no list of documents. Give JSON: {"id": "text", …}, or an Apollo manifest';
    throw new CallaError('BAD_CONFIG', `The file of trustedDocuments, ${path}, ${problem}.`, { cause });
  }
}
