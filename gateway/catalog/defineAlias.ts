import { checkSchema } from '../../engine/schema/checkSchema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { checkIndexOptions } from '../../store/IndexOptions.js';
import type { AliasConfig, DatedSettings } from '../config/Config.js';
import type { AliasDefinition } from './AliasFiles.js';
import { DatedPattern } from './DatedPattern.js';
import { DatedSeries } from './DatedSeries.js';
import { ALL_VISIBLE, Listing } from './Listing.js';
import { checkName, matchesPattern, NAME_PATTERN } from './names.js';

/** Checks a new alias against what exists. */
export function defineAlias(listing: Listing, name: string, given: AliasConfig): AliasDefinition {
  if ((listing.get(checkName(name))?.kind ?? 'alias') !== 'alias') {
    throw new CallaError('ALREADY_EXISTS', `"${name}" is an index. Give the alias a name of its own.`);
  }
  const isTwin = (other: string): boolean => other !== name && other.toLowerCase() === name.toLowerCase();
  if (
    listing.get(name) === undefined &&
    listing.entries.some((entry) => entry.kind === 'alias' && isTwin(entry.name))
  ) {
    throw new CallaError(
      'ALREADY_EXISTS',
      `An alias differs from "${name}" only by case, and some disks would take the two for one. Choose another name.`,
    );
  }

  const alias = completeAlias(name, given);
  const { members, write } = alias;
  for (const member of write === undefined || DatedPattern.isDated(write) ? members : [...members, write]) {
    if (member === name || member.includes('*') || listing.get(member) !== undefined) continue;
    throw listing.notFound(member, ALL_VISIBLE);
  }
  new Listing([...listing.entries, { name, kind: 'alias', members }]).leaves([name]);
  return alias;
}

/** Checks an alias by itself. A dated pattern among its members is also where to write. */
export function completeAlias(name: string, given: AliasConfig): AliasDefinition {
  const { schema, shards, keep, accept } = given;
  const settings: DatedSettings = { schema, shards, keep, accept };
  const listed = given.members ?? (given.write === undefined ? [] : [given.write]);
  if (listed.length === 0)
    throw new CallaError('BAD_NAME', `The alias "${name}" has no members. Give it at least one.`);
  const members = membersOf(listed);
  const write = given.write ?? listed.find(DatedPattern.isDated);
  const series = write !== undefined && DatedPattern.isDated(write) ? new DatedSeries(write, settings) : undefined;
  const [setting] = Object.entries(settings).find(([, value]) => value !== undefined) ?? [];
  if (setting !== undefined && series === undefined) {
    throw new CallaError(
      'BAD_CONFIG',
      `Only a dated alias has "${setting}". Let "${name}" write to a pattern such as logs-{at:yyyy-MM-dd}.`,
    );
  }
  if (write === undefined) return { members };
  const written = series?.pattern.glob ?? checkName(write);
  if (!members.some((member) => matchesPattern(member, written))) {
    throw new CallaError(
      'BAD_NAME',
      `The alias "${name}" would not find what it writes. Add "${written}" to its members.`,
    );
  }
  if (schema !== undefined) checkSchema(schema);
  checkIndexOptions('an alias', { shards: 0 }, { shards });
  return { members, write, ...settings };
}

/** The names and patterns that `given` stands for. */
export function membersOf(given: readonly string[]): string[] {
  const members = given.flatMap((text) =>
    DatedPattern.isDated(text) ? [new DatedPattern(text).glob] : text.split(','),
  );
  return [...new Set(members.map((member) => checkName(member.trim(), NAME_PATTERN)))];
}
