import { appendFileSync, closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import type { BadRow } from '../files/FileSet.js';
import { fileError } from '../files/fileError.js';
import { printableJson } from './terminal/output.js';

const SHOWN = 3;

/** The rows that `--skip-bad` sets aside, as JSON Lines. The file is made at the first, and never cut short. */
export class Rejects {
  /** The first few, to show. */
  readonly messages: string[] = [];
  private descriptor: number | undefined;

  constructor(readonly path: string) {}

  add({ file, line, message, text }: BadRow): void {
    if (this.messages.length < SHOWN) this.messages.push(message);
    try {
      if (this.descriptor === undefined) {
        mkdirSync(dirname(this.path), { recursive: true });
        this.descriptor = openSync(this.path, 'a');
      }
      appendFileSync(this.descriptor, `${printableJson({ file, line, message, text })}\n`);
    } catch (error) {
      throw fileError(this.path, error);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}
