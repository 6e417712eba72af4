import type { FieldType } from '../../../../engine/types/Descriptor.js';
import { serves } from '../../../../engine/types/fieldTypes.js';
import { type Gateway, isError } from './Gateway.js';
import { printCall } from './printSearch.js';
import { searchInParts } from './searchInParts.js';

export interface Field {
  name: string;
  type: FieldType;
  column: boolean;
  embedder: string | null;
}

interface Facts {
  documents: number;
  shards: number;
  members: string[] | null;
  fields: Field[];
}

interface Profile {
  /** The fields that are shown as facets until the user chooses. */
  facets: string[];
  /** Numbers that name a kind, as a status does: they are listed, and not drawn as bars. */
  codes: string[];
}

export interface IndexDescription extends Facts, Profile {
  name: string;
  /** How many documents it had when it was profiled. */
  profiledAt: number;
}

const MOST_PROFILED = 30;
const MOST_VALUES = 60;
const VALUE_FACETS = 3;
const LEVEL = /(^|[\W_]|log)(level|lvl|severity)(_?(name|text))?$/i;
const CODE = /(status|code)$/i;

export const isNumeric = (field: Field): boolean => serves(field, 'intervals');

export const canFacet = (field: Field): boolean => field.column && serves(field, 'order');

/** Profiling reads every document, so that of `earlier` is kept until the fields change or the index has doubled. */
export async function describeIndex(
  gateway: Gateway,
  name: string,
  earlier?: IndexDescription,
): Promise<IndexDescription> {
  const facts = await askFacts(gateway, name);
  const isAlike = earlier && JSON.stringify(earlier.fields) === JSON.stringify(facts.fields);
  if (isAlike && facts.documents <= 2 * earlier.profiledAt) return { ...earlier, ...facts };
  // The console works without facets, so an index that is too slow to profile simply has none.
  const profile = await profileOf(gateway, name, facts).catch(() => ({ facets: [], codes: [] }));
  return { ...facts, ...profile, name, profiledAt: facts.documents };
}

/** An alias with a member that does not answer is described by the others. */
async function askFacts(gateway: Gateway, name: string): Promise<Facts> {
  const ask = async <Data>(selection: string): Promise<Data> =>
    (await gateway.ask<{ index: Data }>(`query ($name: String!) { index(name: $name) { ${selection} } }`, { name }))
      .index;
  try {
    return await ask<Facts>('documents shards members fields { name type column embedder }');
  } catch (error) {
    if (!isError(error, 'SHARD_FAILED', 'TIMEOUT')) throw error;
    const { members } = await ask<Pick<Facts, 'members'>>('members');
    const answers = await Promise.all((members ?? []).map((member) => askFacts(gateway, member).catch(() => [])));
    const parts = answers.flat();
    if (parts.length === 0) throw error;
    const sum = (key: 'documents' | 'shards'): number => parts.reduce((total, part) => total + part[key], 0);
    const fields = new Map(parts.flatMap((part) => part.fields).map((field) => [field.name, field]));
    return { documents: sum('documents'), shards: sum('shards'), members, fields: [...fields.values()] };
  }
}

/** A date, a log's level, a number that most documents have, and the strings with a few values that repeat. */
async function profileOf(gateway: Gateway, index: string, { fields, documents }: Facts): Promise<Profile> {
  const isLevel = ({ name }: Field): boolean => LEVEL.test(name);
  const isTwin = ({ name, type }: Field): boolean => name.endsWith(`:${type}`);
  const candidates = fields
    .filter((field) => canFacet(field) && !isTwin(field) && !/(^|[\W_])_?id$/i.test(field.name))
    .sort((a, b) => Number(isLevel(b)) - Number(isLevel(a)))
    .slice(0, MOST_PROFILED);
  const optional = new Map<string, string>();
  for (const [i, field] of candidates.entries()) {
    optional.set(`f${i}`, printCall('cardinality', { field: field.name }));
    if (isNumeric(field)) optional.set(`s${i}`, `${printCall('stats', { field: field.name })} { count }`);
  }
  const { data } = await searchInParts<Partial<Record<`f${number}`, number> & Record<`s${number}`, { count: number }>>>(
    gateway,
    { index, timeoutMs: 3000, allowPartial: true },
    { optional },
  );
  const all = candidates.map((field, i) => ({
    ...field,
    values: data[`f${i}`] ?? 0,
    filled: data[`s${i}`]?.count ?? 0,
  }));
  const few = all.filter(({ values }) => values > 0 && values <= MOST_VALUES);
  const level = few.find(isLevel);
  const codes = few.filter(
    (field) => isNumeric(field) && !serves(field, 'time') && (field === level || CODE.test(field.name)),
  );
  const varied = all.filter((field) => field.values > 1 && field !== level);
  const categories = varied.filter(
    (field) => (!isNumeric(field) || codes.includes(field)) && field.values <= Math.min(MOST_VALUES, documents * 0.7),
  );
  const numbers = varied.filter(
    (field) => !serves(field, 'time') && !codes.includes(field) && field.filled > documents * 0.8,
  );
  const date = varied.find((field) => serves(field, 'time'));
  const [number] = numbers.sort((a, b) => Number(a.values < 8) - Number(b.values < 8) || a.values - b.values);
  const fewest = categories.sort((a, b) => a.values - b.values).slice(0, VALUE_FACETS);
  return {
    facets: [date, level, number, ...fewest].flatMap((field) => field?.name ?? []),
    codes: codes.map(({ name }) => name),
  };
}
