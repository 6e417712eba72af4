import { setImmediate } from 'node:timers/promises';
import { existingFile, missingFile, pathIn, storageError } from '../../store/directory/Directory.js';
import { MemoryFile } from '../../store/directory/readableFiles.js';
import { directoryOf } from './support.js';

/**
 * A directory in memory that knows what has been synced, counts its open handles, and calls `onStep` before each
 * call. If that returns a system error's code, the call fails with it; a write then leaves half of its bytes.
 */
export class FaultyDirectory {
  location = 'faulty';
  handles = 0;
  locked = false;
  steps = [];
  onStep = () => undefined;
  /** Says which syncs to leave undone, to prove that a test would notice. */
  skipsSync = () => false;
  #names = new Map();
  #durableNames = new Map();
  /** Since the last `syncNames`. Each is a list of [name, file or undefined] that happens as one. */
  #nameChanges = [];

  constructor(files = []) {
    for (const [name, bytes] of files) this.#names.set(name, { bytes, synced: bytes.length });
    this.#durableNames = new Map(this.#names);
  }

  list() {
    this.#step('list', '');
    return [...this.#names.keys()];
  }

  open(name) {
    this.#step('open', name);
    const file = new MemoryFile(pathIn(this, name), this.#find(name).bytes);
    const read = (into, position) => {
      this.#step('read', name);
      file.read(into, position);
    };
    return { name: file.name, size: file.size, read, close: this.#handle() };
  }

  create(name) {
    this.#step('create', name);
    if (this.#names.has(name)) throw existingFile(pathIn(this, name));
    const file = { bytes: Buffer.alloc(0), synced: 0 };
    this.#changeNames([name, file]);
    const append = (bytes) => {
      file.bytes = Buffer.concat([file.bytes, bytes]);
    };
    let syncs = 0;
    return {
      write: (bytes) => {
        append(bytes.subarray(0, bytes.length >> 1));
        this.#step('write', name);
        append(bytes.subarray(bytes.length >> 1));
      },
      sync: () => this.#sync(syncs++ === 0 ? 'sync' : 'syncAgain', name, file),
      close: this.#handle(),
    };
  }

  rename(from, to) {
    this.#step('rename', from);
    this.#changeNames([from, undefined], [to, this.#find(from)]);
  }

  async delete(name) {
    this.#step('delete', name);
    this.#changeNames([name, undefined]);
  }

  async syncFile(name) {
    await this.#sync('syncFile', name, this.#find(name));
  }

  async syncNames() {
    const covered = [...this.#nameChanges];
    await setImmediate();
    this.#step('syncNames', '');
    if (this.skipsSync('syncNames')) return;
    for (const change of covered) if (this.#nameChanges.includes(change)) apply(this.#durableNames, change);
    this.#nameChanges = this.#nameChanges.filter((change) => !covered.includes(change));
  }

  tryLock() {
    this.#step('lock', '');
    if (this.locked) return undefined;
    this.locked = true;
    return { release: () => Object.assign(this, { locked: false }) };
  }

  close() {}

  /** What is there now, with no step counted. */
  copy() {
    return directoryOf(Array.from(this.#names, ([name, { bytes }]) => [name, bytes]));
  }

  /** What a loss of power could leave. `survives()` decides on each unsynced change. */
  afterPowerLoss(survives) {
    const names = new Map(this.#durableNames);
    for (const change of this.#nameChanges) if (survives()) apply(names, change);
    return directoryOf(Array.from(names, ([name, file]) => [name, torn(file, survives)]));
  }

  async #sync(kind, name, file) {
    const { length } = file.bytes;
    await setImmediate();
    try {
      this.#step(kind, name);
    } catch (error) {
      // As on Linux: the pages are dropped from the queue, and no later sync writes them.
      file.lost = true;
      throw error;
    }
    if (!file.lost && !this.skipsSync(kind)) file.synced = Math.max(file.synced, length);
  }

  #step(kind, name) {
    this.steps.push(kind);
    const code = this.onStep(kind, name);
    if (code) throw storageError(Object.assign(new Error(code), { code }), kind, pathIn(this, name));
  }

  #find(name) {
    if (!this.#names.has(name)) throw missingFile(pathIn(this, name));
    return this.#names.get(name);
  }

  #changeNames(...change) {
    apply(this.#names, change);
    this.#nameChanges.push(change);
  }

  #handle() {
    let isOpen = true;
    this.handles++;
    return () => {
      if (isOpen) this.handles--;
      isOpen = false;
    };
  }
}

function apply(names, change) {
  for (const [name, file] of change) file ? names.set(name, file) : names.delete(name);
}

/** The unsynced end of a file may be gone or cut short, and any stretch of it may be zeros. */
function torn({ bytes, synced }, survives) {
  if (synced === bytes.length) return bytes;
  const middle = (synced + bytes.length) >> 1;
  const left = Buffer.from(bytes.subarray(0, survives() ? bytes.length : survives() ? middle : synced));
  return survives() || survives() ? left : left.fill(0, synced, Math.min(middle, left.length));
}
