import { createRequire } from 'node:module';

const losslessJson = (): typeof import('lossless-json') => createRequire(import.meta.url)('lossless-json');

/** JSON in which a bigint is a bare number, as `parseJson` reads it and OpenSearch writes it. */
export function stringifyExactly(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // Few values hold a bigint, and the others are written sooner natively.
    return losslessJson().stringify(value) as string;
  }
}
