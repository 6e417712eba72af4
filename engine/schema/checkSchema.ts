import { CallaError } from '../../grammar/CallaError.js';
import {
  amount,
  anything,
  BadInput,
  between,
  boolean,
  type Check,
  isRecord,
  listOf,
  literal,
  oneOf,
  oneOrList,
  recordOf,
  shape,
  shown,
  string,
  tagged,
} from '../../grammar/Input.js';
import { remedyForName } from '../../grammar/nearestName.js';
import { checkAnalyzerDefinition, checkSynonymRules } from '../analysis/AnalyzerDefinition.js';
import { LANGUAGES } from '../analysis/filters/stem.js';
import type { FieldType } from '../types/Descriptor.js';
import { isAnalysed, isVector, TYPE_NAMES, TYPES } from '../types/fieldTypes.js';
import type { FieldDefinition, Schema } from './Schema.js';

export const checkBm25 = shape({}, { k1: amount, b: between(0, 1) });
const similarity: Check = (value) => (isRecord(value) ? checkBm25 : string)(value);

const language: Check = (name) => {
  string(name);
  if (LANGUAGES.includes(name as string)) return;
  const remedy = remedyForName(name as string, LANGUAGES, `Use one of: ${LANGUAGES.join(', ')}.`);
  throw new BadInput(`is ${shown(name)}, which is not a language that Calla knows. ${remedy}`);
};

const field = (type: FieldType): Check =>
  shape(
    { type: anything },
    {
      stored: boolean,
      indexed: boolean,
      column: boolean,
      from: listOf(string, 1),
      except: listOf(string),
      constant: oneOrList(literal),
      ...(isAnalysed({ type }) && { analyzer: string, similarity }),
      ...TYPES[type].settings,
    },
  );

const vectorKeys = shape({ type: anything }, { stored: boolean, from: listOf(string, 1), ...TYPES.vector.settings });

const vectorField: Check = (value) => {
  vectorKeys(value);
  const { dimensions, from, embedder } = value as FieldDefinition;
  if (from?.some((source) => source.endsWith('*'))) {
    throw new BadInput('is a vector field filled from a pattern. Name the fields, in the order that they are read.');
  }
  if (embedder !== undefined) return;
  if (from) throw new BadInput('has "from" without "embedder". Name the embedder that turns the text into a vector.');
  if (dimensions === undefined) throw new BadInput('has no "dimensions". Say how many numbers its vectors have.');
};

const checkShape = shape(
  {},
  {
    id: string,
    dynamic: oneOf(true, false, 'any'),
    defaultFields: listOf(string),
    nested: listOf(string),
    fields: recordOf(
      tagged(Object.fromEntries(TYPE_NAMES.map((type) => [type, isVector({ type }) ? vectorField : field(type)]))),
    ),
    analyzers: recordOf(checkAnalyzerDefinition),
    analyzer: string,
    language,
    similarity,
    synonyms: checkSynonymRules,
  },
);

/** A private copy of a schema whose shape is right. What its names refer to is checked as they are resolved. */
export function checkSchema(schema: unknown): Schema {
  atPath('schema', () => checkShape(schema));
  try {
    return JSON.parse(JSON.stringify(schema));
  } catch (cause) {
    throw new CallaError('BAD_SCHEMA', 'The schema holds something that is not JSON. Put code in a plugin.', { cause });
  }
}

/** Runs `resolve`, and reports its `BadInput` as `BAD_SCHEMA` at `path`. */
export function atPath<Result>(path: string, resolve: () => Result): Result {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof BadInput) throw new CallaError('BAD_SCHEMA', `${path}${error.path} ${error.message}`);
    throw error;
  }
}
