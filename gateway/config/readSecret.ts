import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { localPath } from '../../engine/localPath.js';
import { decodeText } from '../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Secret } from './Config.js';

/** Room for a whole bundle of certificate authorities. */
const MOST_BYTES = 1 << 20;

export function readSecret(secret: Secret, env: NodeJS.ProcessEnv, folder: string): string {
  if (typeof secret === 'string') return secret;
  if ('file' in secret) return secretIn(resolve(folder, localPath(secret.file)));
  const value = env[secret.env];
  if (value) return value;
  throw new CallaError(
    'BAD_CONFIG',
    `The config reads the environment variable ${secret.env}, which is empty. Set it.`,
  );
}

/** The line end that `echo` and editors add is no part of the secret. */
function secretIn(path: string): string {
  let problem: string;
  try {
    // Reading a pipe would stop a gateway that reloads.
    const stats = statSync(path);
    const text = stats.isFile() && stats.size <= MOST_BYTES && decodeText(readFileSync(path)).replace(/\r?\n$/, '');
    if (text) return text;
    problem = text === '' ? 'is empty' : 'is not a file of at most 1 MB';
  } catch (error) {
    problem = `cannot be read (${(error as NodeJS.ErrnoException).code})`;
  }
  throw new CallaError('BAD_CONFIG', `The config reads a secret from ${path}, which ${problem}. Check that file.`);
}
