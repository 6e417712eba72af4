import { once } from 'node:events';
import { createRequire } from 'node:module';
import picocolors from 'picocolors';
import { answerToJson } from '../../../grammar/toJson.js';

const wrapAnsi = (): typeof import('wrap-ansi') => createRequire(import.meta.url)('wrap-ansi');

/** The columns that results may fill: no limit for a pipe, unless `COLUMNS` sets one. */
export function outputWidth(): number {
  return process.stdout.columns || Number(process.env.COLUMNS) || Number.POSITIVE_INFINITY;
}

/** Results, to stdout. */
export function print(...lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(printableJson(value, 2));
}

/** For output of any length: waits while the reader is behind. */
export async function stream(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, 'drain');
}

/** What is not a result, to stderr. */
export function inform(message: string): void {
  process.stderr.write(`${errorStyle.dim(printable(message))}\n`);
}

export function warn(message: string): void {
  printLabelled('warning', errorStyle.yellow, printable(message));
}

/** To stderr, beside its label and wrapped to the terminal. The lines of `unwrapped` follow as they are. */
export function printLabelled(
  label: string,
  paint: (text: string) => string,
  text: string,
  unwrapped: string[] = [],
): void {
  const indent = ' '.repeat(label.length + 2);
  const { columns } = process.stderr;
  const wrapped = columns > indent.length ? wrapAnsi().default(text, columns - indent.length) : text;
  process.stderr.write(`${paint(label)}  ${[...wrapped.split('\n'), ...unwrapped].join(`\n${indent}`)}\n`);
}

function hasColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb';
}

/** Colours for stdout and for stderr. They leave text as it is for a pipe, or under `NO_COLOR`. */
export const style = picocolors.createColors(hasColour(process.stdout));
export const errorStyle = picocolors.createColors(hasColour(process.stderr));

/** Controls, and the characters that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text from a document as one line that cannot command the terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (char) => (/\s/.test(char) ? ' ' : escaped(char)));
}

/** As `printable`, for JSON or CSV: tabs and line ends stay, and valid JSON keeps its meaning. */
export function printableData(text: string): string {
  return text.replace(UNSAFE, (char) => ('\t\n'.includes(char) ? char : escaped(char)));
}

export function printableJson(value: unknown, indent?: number): string {
  return printableData(answerToJson(value, indent));
}

/** `12,345`, whatever the locale. */
export function count(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 hit`, `3,201 hits`. */
export function counted(value: number, singular: string, plural = `${singular}s`): string {
  return `${count(value)} ${value === 1 ? singular : plural}`;
}

export function bytes(value: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let unit = 0;
  while (unit < units.length - 1 && value >= 999.5 * 1000 ** unit) unit++;
  const scaled = value / 1000 ** unit;
  return `${scaled.toFixed(unit > 0 && scaled < 9.95 ? 1 : 0)} ${units[unit]}`;
}

export function duration(ms: number): string {
  if (ms < 999.5) return `${ms.toFixed(ms < 9.95 ? 1 : 0)} ms`;
  const seconds = Math.round(ms / 1000);
  return seconds < 60 ? `${(ms / 1000).toFixed(1)} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}
