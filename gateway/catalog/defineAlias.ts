import { CallaError } from '../../grammar/CallaError.js';
import type { AliasDefinition } from './AliasFiles.js';
import { DatedPattern } from './DatedPattern.js';
import { ALL_VISIBLE, Listing } from './Listing.js';
import { checkName, matchesPattern, NAME_PATTERN } from './names.js';

/** Checks a new alias against what exists. A dated pattern among `given` is both a member and where to write. */
export function defineAlias(
  listing: Listing,
  name: string,
  given: readonly string[],
  givenWrite?: string,
): AliasDefinition {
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
  if (given.length === 0) throw new CallaError('BAD_NAME', `The alias "${name}" has no members. Give it at least one.`);

  const members = membersOf(given);
  for (const member of members) {
    if (member === name || member.includes('*') || listing.get(member) !== undefined) continue;
    throw listing.notFound(member, ALL_VISIBLE);
  }
  new Listing([...listing.entries, { name, kind: 'alias', members }]).leaves([name]);

  const write = givenWrite ?? given.find(DatedPattern.isDated);
  if (write === undefined) return { members };
  const isDated = DatedPattern.isDated(write);
  const written = isDated ? new DatedPattern(write).glob : checkName(write);
  if (!members.some((member) => matchesPattern(member, written))) {
    throw new CallaError(
      'BAD_NAME',
      `The alias "${name}" would not find what it writes. Add "${written}" to its members.`,
    );
  }
  if (!isDated && listing.get(write) === undefined) throw listing.notFound(write, ALL_VISIBLE);
  return { members, write };
}

/** The names and patterns that `given` stands for. */
export function membersOf(given: readonly string[]): string[] {
  const members = given.flatMap((text) =>
    DatedPattern.isDated(text) ? [new DatedPattern(text).glob] : text.split(','),
  );
  return [...new Set(members.map((member) => checkName(member.trim(), NAME_PATTERN)))];
}
