import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { DatedSettings } from '../config/Config.js';
import { DatedPattern } from './DatedPattern.js';

const DAY_MS = 86_400_000;
const UNITS: Record<string, number> = { m: 60_000, h: 3_600_000, d: DAY_MS, w: 7 * DAY_MS, y: 366 * DAY_MS };

/** It takes no minutes, since whoever meant months by `6m` would lose them. */
const KEEP = /^[1-9]\d{0,4}[hdwy]$/;
const ACCEPT = /^\d{1,5}[mhdwy], ?\d{1,5}[mhdwy]$/;

/** An index with more fields than this has been sent data as keys. */
const CROWDED_FIELDS = 1000;
/** Declared fields come first in a schema, and then the others as they were met. */
const EARLY_FIELDS = 100;
const GUESSED_TYPES = new Set(['text', 'number', 'boolean', 'date']);

/** The indexes that a dated alias writes to: which takes a document, what a new one is like, and when each goes. */
export class DatedSeries {
  readonly pattern: DatedPattern;
  private readonly keepMs: number;
  private readonly pastMs: number;
  private readonly futureMs: number;

  /** Throws `BAD_NAME` for the pattern, and `BAD_CONFIG` for `keep` or `accept`. */
  constructor(
    write: string,
    readonly settings: DatedSettings,
  ) {
    const { keep, accept } = settings;
    this.pattern = new DatedPattern(write);
    if (keep !== undefined && !KEEP.test(keep)) {
      throw new CallaError('BAD_CONFIG', `keep cannot be ${shown(keep)}. Give a time such as 30d, in h, d, w or y.`);
    }
    if (accept !== undefined && !ACCEPT.test(accept)) {
      const remedy = 'Give how far back and how far ahead, such as 30d,1d, in m, h, d, w or y.';
      throw new CallaError('BAD_CONFIG', `accept cannot be ${shown(accept)}. ${remedy}`);
    }
    if (keep !== undefined && !this.pattern.namesPeriods) {
      const remedy = 'Give the pattern yyyy, and every part down to its smallest.';
      throw new CallaError('BAD_CONFIG', `The names of ${write} do not tell their age, which keep needs. ${remedy}`);
    }
    const [past, future] = accept?.split(',') ?? [];
    this.keepMs = millisecondsOf(keep);
    this.pastMs = millisecondsOf(past);
    this.futureMs = millisecondsOf(future);
  }

  /** Throws `BAD_DOCUMENT`, naming the document of that time by `where`. */
  nameFor(time: number, where: string): string {
    const { pattern } = this;
    const ahead = time - Date.now();
    if (ahead <= this.futureMs && -ahead <= this.pastMs) return pattern.nameAt(time);
    const remedy =
      time > 0 && time < UNITS.y
        ? `If it counts seconds, give "${pattern.field}" the format epochSeconds in the alias's schema.`
        : 'Correct the date, or widen "accept".';
    throw new CallaError(
      'BAD_DOCUMENT',
      `${where} is dated ${new Date(time).toISOString()}, too far in the ${ahead > 0 ? 'future' : 'past'} for an alias ` +
        `that accepts ${this.settings.accept}. ${remedy}`,
    );
  }

  /** Whether this is one of its indexes, and even the last moment that it can hold is older than `keep`. */
  hasExpired(name: string): boolean {
    const period = this.pattern.periodOf(name);
    return period !== undefined && period.end <= Date.now() - this.keepMs;
  }

  /** Of its indexes, the one that stands in for what the template leaves out: the latest, but none past tomorrow. */
  modelAmong(names: readonly string[]): string | undefined {
    const tomorrow = Date.now() + DAY_MS;
    return names
      .map((name) => ({ name, start: this.pattern.periodOf(name)?.start ?? 0 }))
      .filter(({ start }) => start <= tomorrow)
      .sort((a, b) => a.start - b.start)
      .at(-1)?.name;
  }
}

/** What an index hands on for want of a template. A crowded one keeps back the late fields that may be mere guesses. */
export function inheritedSchema(schema: Schema): Schema {
  const fields = Object.entries(schema.fields ?? {});
  if (fields.length <= CROWDED_FIELDS || schema.dynamic === false) return schema;
  const sources = new Set(fields.flatMap(([, { from }]) => from ?? []));
  const kept = fields.filter(
    ([name, { type, ...options }], at) =>
      at < EARLY_FIELDS ||
      sources.has(name) ||
      !GUESSED_TYPES.has(type) ||
      Object.keys(options).some((option) => option !== 'column'),
  );
  return { ...schema, fields: Object.fromEntries(kept) };
}

function millisecondsOf(duration: string | undefined): number {
  return duration === undefined ? Number.POSITIVE_INFINITY : Number.parseInt(duration, 10) * UNITS[duration.slice(-1)];
}
