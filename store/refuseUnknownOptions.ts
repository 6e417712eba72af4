import { CallaError } from '../grammar/CallaError.js';
import { nearestName } from '../grammar/nearestName.js';
import type { IndexOptions, MergeSettings } from './IndexOptions.js';
import type { LoadOptions } from './load/LoadOptions.js';
import type { WriteOptions } from './writer/Write.js';

/** The compiler refuses a list that has a name too many or too few. */
const namesOf = <Options>(names: Record<keyof Options, 0>): string[] => Object.keys(names);

const OF_BOTH = {
  schema: 0,
  shards: 0,
  name: 0,
  lockTimeoutMs: 0,
  keepCommits: 0,
  merges: 0,
  containerBytes: 0,
  smallFileBytes: 0,
  commitFileBytes: 0,
  onError: 0,
  limits: 0,
  plugins: 0,
} as const;

const NAMES = {
  'an index': namesOf<IndexOptions>({
    ...OF_BOTH,
    readOnly: 0,
    create: 0,
    idleMs: 0,
    refreshMs: 0,
    persistMs: 0,
    hooks: 0,
  }),
  'a load': namesOf<LoadOptions>({
    ...OF_BOTH,
    replace: 0,
    workers: 0,
    segmentSize: 0,
    expectedBytes: 0,
    onBad: 0,
    onRefusal: 0,
    onProgress: 0,
    guard: 0,
    signal: 0,
  }),
  'a write': namesOf<WriteOptions>({ durable: 0, onBad: 0, guard: 0, transaction: 0 }),
  merges: namesOf<MergeSettings>({
    auto: 0,
    factor: 0,
    smallSegmentBytes: 0,
    maxSegmentBytes: 0,
    maxDeletedShare: 0,
    inlineBytes: 0,
    maxSegments: 0,
    onProgress: 0,
    beforePublish: 0,
  }),
};

/** Ignoring a misspelt `readOnly`, `replace` or `guard` would write what the caller meant not to. */
export function refuseUnknownOptions(of: keyof typeof NAMES, options: object): void {
  const names = NAMES[of];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!names.includes(name)) {
      const nearest = nearestName(name, names);
      const remedy = nearest === undefined ? `Use one of: ${names.join(', ')}.` : `Did you mean "${nearest}"?`;
      throw new CallaError('BAD_CONFIG', `${JSON.stringify(name)} is not an option of ${of}. ${remedy}`);
    }
    if (name === 'merges') refuseUnknownOptions('merges', Object(value));
  }
}
