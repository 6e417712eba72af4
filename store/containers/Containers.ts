import { CallaError } from '../../grammar/CallaError.js';
import { type ContainerChange, type ContainerData, type Entries, entriesOf } from './ContainerChange.js';

/** Where containers are read from, and where their changes go. */
export interface ContainerStore {
  read(): ContainerData;
  change(change: ContainerChange): Promise<void>;
}

/** Named containers of keys and JSON values: those of an index, or those of a transaction. */
export class Containers {
  /** @internal */
  constructor(private readonly store: ContainerStore) {}

  names(): string[] {
    return [...this.store.read().keys()].sort();
  }

  has(name: string): boolean {
    return this.store.read().has(name);
  }

  /** Throws `NOT_FOUND`. */
  open<Value = unknown>(name: string): Container<Value> {
    entriesOf(this.store.read(), name);
    return new Container(name, this.store);
  }

  /** Throws `ALREADY_EXISTS`. */
  async create<Value = unknown>(name: string): Promise<Container<Value>> {
    if (typeof name !== 'string' || name === '') {
      throw new CallaError('BAD_NAME', 'A container needs a name. Give a string that is not empty.');
    }
    await this.store.change({ type: 'create', container: name });
    return new Container(name, this.store);
  }

  /** Throws `NOT_FOUND`. */
  drop(name: string): Promise<void> {
    return this.store.change({ type: 'drop', container: name });
  }
}

/** Reads answer at once. Each change is all or nothing. Every method throws `NOT_FOUND` once it is dropped. */
export class Container<Value = unknown> {
  /** @internal */
  constructor(
    readonly name: string,
    private readonly store: ContainerStore,
  ) {}

  count(): number {
    return this.entries.size;
  }

  /** Sorted. */
  keys(prefix = ''): string[] {
    return [...this.entries.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  get(key: string): Value | undefined {
    const json = this.entries.get(key);
    return json === undefined ? undefined : JSON.parse(json);
  }

  getMany(keys: Iterable<string>): (Value | undefined)[] {
    return Array.from(keys, (key) => this.get(key));
  }

  set(key: string, value: Value): Promise<void> {
    return this.setMany([[key, value]]);
  }

  async setMany(values: Iterable<readonly [string, Value]> | Record<string, Value>): Promise<void> {
    const pairs = Symbol.iterator in values ? [...values] : Object.entries(values);
    const entries = pairs.map(([key, value]) => [checkKey(key), checkedJson(key, value)] as const);
    await this.store.change({ type: 'set', container: this.name, entries });
  }

  delete(key: string): Promise<void> {
    return this.deleteMany([key]);
  }

  async deleteMany(keys: readonly string[]): Promise<void> {
    await this.store.change({ type: 'delete', container: this.name, keys: keys.map(checkKey) });
  }

  clear(): Promise<void> {
    return this.store.change({ type: 'clear', container: this.name });
  }

  private get entries(): Entries {
    return entriesOf(this.store.read(), this.name);
  }
}

function checkKey(key: unknown): string {
  if (typeof key === 'string') return key;
  throw new CallaError('BAD_NAME', `${String(key)} cannot be a key. Give a string.`);
}

/** Refuses what JSON would drop or turn into something else. */
function checkedJson(key: string, value: unknown): string {
  const refuse = (cause?: unknown): never => {
    const message = `The value for "${key}" is not JSON. Give text, finite numbers, booleans, null, arrays or plain objects.`;
    throw new CallaError('BAD_DOCUMENT', message, { cause });
  };
  function checked(this: Record<string, unknown>, name: string, part: unknown): unknown {
    const given = this[name];
    const lost =
      given instanceof Map || given instanceof Set || ArrayBuffer.isView(given) || typeof part === 'function';
    return lost || (typeof part === 'number' && !Number.isFinite(part)) ? refuse() : part;
  }
  try {
    return JSON.stringify(value, checked) ?? refuse();
  } catch (cause) {
    return refuse(cause);
  }
}
