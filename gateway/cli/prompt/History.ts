import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const HISTORY_SIZE = 1000;

/** Earlier queries, in the file that `CALLA_HISTORY` names (none if it is empty) or in the home folder. */
export class History {
  private readonly path = process.env.CALLA_HISTORY ?? join(homedir(), '.calla_history');

  /** Newest first. */
  read(): string[] {
    try {
      const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
      const kept = lines.slice(-HISTORY_SIZE);
      if (lines.length > 2 * HISTORY_SIZE) writeFileSync(this.path, `${kept.join('\n')}\n`);
      return [...new Set(kept.reverse())];
    } catch {
      return [];
    }
  }

  /** Appends, so that two prompts do not undo each other's. */
  add(line: string): void {
    try {
      appendFileSync(this.path, `${line}\n`, { mode: 0o600 });
    } catch {
      // A prompt is still of use where nothing can be written.
    }
  }
}
