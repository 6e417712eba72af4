import { createRequire } from 'node:module';
import type { createLogUpdate } from 'log-update';
import { errorStyle } from './output.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const LOG_MS = 10_000;

const logUpdate = (): typeof import('log-update') => createRequire(import.meta.url)('log-update');

/** One line on stderr that redraws itself. A log gets a line now and then instead, and quick work shows nothing. */
export class Progress {
  private readonly redraws = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private lastShown = performance.now();
  private liveLine: ReturnType<typeof createLogUpdate> | undefined;

  show(label: string, fraction: number | undefined, detail = ''): void {
    const now = performance.now();
    if (now - this.lastShown < (this.redraws ? REDRAW_MS : LOG_MS)) return;
    this.lastShown = now;
    const percent = fraction === undefined ? '' : `${Math.floor(Math.min(1, fraction) * 100)}%`.padStart(4);
    const gauge = this.redraws && fraction !== undefined ? bar(fraction, BAR_WIDTH).padEnd(BAR_WIDTH, '·') : '';
    const line = [label, gauge, percent, detail].filter(Boolean).join('  ');
    if (!this.redraws) return void process.stderr.write(`${line}\n`);
    this.liveLine ??= logUpdate().createLogUpdate(process.stderr, { showCursor: true });
    this.liveLine(line.replace(/[█-▏]+/, errorStyle.green).replace(/·+/, errorStyle.dim));
  }

  clear(): void {
    this.liveLine?.clear();
  }
}

/** Runs work that reports the fraction done, under a bar that is gone when it ends. */
export async function withProgress<T>(
  label: string,
  work: (onProgress: (fraction: number) => void) => Promise<T>,
): Promise<T> {
  const progress = new Progress();
  try {
    return await work((fraction) => progress.show(label, fraction));
  } finally {
    progress.clear();
  }
}

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A bar that fills `fraction` of `width` columns. Anything above zero shows. */
export function bar(fraction: number, width: number): string {
  const eighths = Math.ceil(Math.min(1, Math.max(0, fraction || 0)) * width * 8);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}
