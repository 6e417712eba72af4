import { CallaError } from '../../grammar/CallaError.js';
import { remedyForName } from '../../grammar/nearestName.js';

/** Keys, and their values as JSON text. */
export type Entries = ReadonlyMap<string, string>;

/** All containers of an index, by name. Never changed in place. */
export type ContainerData = ReadonlyMap<string, Entries>;

export type ContainerChange = { container: string } & (
  | { type: 'create' | 'drop' | 'clear' }
  | { type: 'set'; entries: readonly (readonly [key: string, json: string])[] }
  | { type: 'delete'; keys: readonly string[] }
);

const DEFAULT_CONTAINER_BYTES = 4 << 20;

/** The containers after `changes`. Throws `NOT_FOUND` or `ALREADY_EXISTS`, and leaves `data` as it was. */
export function applyChanges(data: ContainerData, changes: readonly ContainerChange[]): ContainerData {
  const result = new Map(data);
  const editable = (name: string): Map<string, string> => {
    const entries = entriesOf(result, name);
    const copy = entries === data.get(name) ? new Map(entries) : (entries as Map<string, string>);
    result.set(name, copy);
    return copy;
  };
  for (const change of changes) {
    const { container } = change;
    if (change.type === 'create') {
      if (result.has(container)) {
        throw new CallaError(
          'ALREADY_EXISTS',
          `The container "${container}" exists already. Open it, or drop it first.`,
        );
      }
      result.set(container, new Map());
      continue;
    }
    const entries = editable(container);
    if (change.type === 'set') for (const [key, json] of change.entries) entries.set(key, json);
    else if (change.type === 'delete') for (const key of change.keys) entries.delete(key);
    else if (change.type === 'clear') entries.clear();
    else result.delete(container);
  }
  return result;
}

export function entriesOf(data: ContainerData, name: string): Entries {
  const entries = data.get(name);
  if (entries !== undefined) return entries;
  const remedy = remedyForName(String(name), [...data.keys()], 'Create it first.');
  throw new CallaError('NOT_FOUND', `There is no container "${name}". ${remedy}`);
}

/** Refuses growth past `limit`. What is over it already may still shrink. */
export function checkContainerBytes(
  before: ContainerData,
  after: ContainerData,
  limit = DEFAULT_CONTAINER_BYTES,
): void {
  const bytes = bytesOf(after);
  if (bytes <= limit || bytes <= bytesOf(before)) return;
  throw new CallaError(
    'LIMIT',
    `The containers would hold ${bytes} bytes, over the limit of ${limit}. They are for small data; the setting is containerBytes.`,
  );
}

function bytesOf(data: ContainerData): number {
  let bytes = 0;
  for (const [name, entries] of data) {
    bytes += Buffer.byteLength(name);
    for (const [key, json] of entries) bytes += Buffer.byteLength(key) + Buffer.byteLength(json);
  }
  return bytes;
}
