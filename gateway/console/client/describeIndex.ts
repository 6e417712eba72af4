import type { FieldType } from '../../../engine/types/Descriptor.js';
import { serves } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Gateway } from './Gateway.js';

export interface Field {
  name: string;
  type: FieldType;
  column: boolean;
}

export interface IndexDescription {
  name: string;
  documents: number;
  shards: number;
  members: string[] | null;
  fields: Field[];
  /** The fields that are shown as facets until the user chooses. */
  facets: string[];
}

type Facts = Omit<IndexDescription, 'name' | 'facets'>;

const MOST_PROFILED = 30;
const MOST_VALUES = 60;
const VALUE_FACETS = 3;

export const isNumeric = (field: Field): boolean => serves(field, 'intervals');

export const canFacet = (field: Field): boolean => field.column && serves(field, 'order');

export async function describeIndex(gateway: Gateway, name: string): Promise<IndexDescription> {
  const index = await askFacts(gateway, name);
  // The console works without facets, so an index that is too slow to profile simply has none.
  const facets = await chooseFacets(gateway, name, index).catch(() => []);
  return { ...index, name, facets };
}

/** An alias with a member that does not answer is described by the others. */
async function askFacts(gateway: Gateway, name: string): Promise<Facts> {
  const ask = async <Data>(selection: string): Promise<Data> =>
    (await gateway.ask<{ index: Data }>(`query ($name: String!) { index(name: $name) { ${selection} } }`, { name }))
      .index;
  try {
    return await ask<Facts>('documents shards members fields { name type column }');
  } catch (error) {
    if (!(error instanceof CallaError) || !['SHARD_FAILED', 'TIMEOUT'].includes(error.code)) throw error;
    const { members } = await ask<Pick<Facts, 'members'>>('members');
    const answers = await Promise.all((members ?? []).map((member) => askFacts(gateway, member).catch(() => [])));
    const parts = answers.flat();
    if (parts.length === 0) throw error;
    const sum = (key: 'documents' | 'shards'): number => parts.reduce((total, part) => total + part[key], 0);
    const fields = new Map(parts.flatMap((part) => part.fields).map((field) => [field.name, field]));
    return { documents: sum('documents'), shards: sum('shards'), members, fields: [...fields.values()] };
  }
}

/** A date, the strings with a few values that repeat, and a number that most documents have, by choice a rating or the like. */
async function chooseFacets(gateway: Gateway, index: string, { fields, documents }: Facts): Promise<string[]> {
  const candidates = fields
    .filter((field) => canFacet(field) && !/(^|[\W_])_?id$/i.test(field.name))
    .slice(0, MOST_PROFILED);
  if (candidates.length === 0) return [];
  const selections = candidates.map((field, i) => {
    const named = `(field: ${JSON.stringify(field.name)})`;
    return `f${i}: cardinality${named} ${isNumeric(field) ? `s${i}: stats${named} { count }` : ''}`;
  });
  const { search } = await gateway.ask<{
    search: Record<`f${number}`, number> & Record<`s${number}`, { count: number } | undefined>;
  }>(
    `query ($index: String!) { search(index: $index, timeoutMs: 3000, allowPartial: true) { ${selections.join(' ')} } }`,
    { index },
  );
  const varied = candidates
    .map((field, i) => ({ ...field, values: search[`f${i}`], filled: search[`s${i}`]?.count ?? 0 }))
    .filter(({ values }) => values > 1);
  const categories = varied.filter(
    (field) => !isNumeric(field) && field.values <= Math.min(MOST_VALUES, documents * 0.7),
  );
  const numbers = varied.filter((field) => !serves(field, 'time') && field.filled > documents * 0.8);
  const date = varied.find((field) => serves(field, 'time'));
  const [number] = numbers.sort((a, b) => Number(a.values < 8) - Number(b.values < 8) || a.values - b.values);
  const fewest = categories.sort((a, b) => a.values - b.values).slice(0, VALUE_FACETS);
  return [date, number, ...fewest].flatMap((field) => field?.name ?? []);
}
