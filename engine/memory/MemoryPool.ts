export const MEGABYTE = 2 ** 20;

/** The rest of the heap is for the program, its caches, the writers, and room for the collector to work in. */
const SHARE_OF_ALL = 0.7;
const SHARE_OF_ONE = 0.6;
/** Those need this much however small the heap is. */
const LEAST_LEFT = 40 * MEGABYTE;
/** What V8 adds to the heap for young objects, where nothing that lasts can stay. */
const YOUNG_GENERATION = 48 * MEGABYTE;

/** A number of bytes that several threads add to. It counts kilobytes, which is how 32 bits hold any heap. */
export type SharedCount = Int32Array<SharedArrayBuffer>;

const SLAB_BYTES = 4096;
let slab: SharedArrayBuffer | undefined;
let slabUsed = 0;

/** Starts at 0. Counts are cut from a slab, since each shared buffer is costly to make and to send to a thread. */
export function sharedCount(): SharedCount {
  if (slab === undefined || slabUsed === SLAB_BYTES) {
    slab = new SharedArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  slabUsed += 4;
  return new Int32Array(slab, slabUsed - 4, 1);
}

/** `bytes` is a multiple of 1,024, and may be negative. Returns the new count. */
export function addTo(count: SharedCount, bytes: number): number {
  return Atomics.add(count, 0, bytes / 1024) * 1024 + bytes;
}

/** The memory that all the requests of a process share, on all its threads. Plain data. */
export interface MemoryPool {
  readonly bytes: number;
  /** What one request may take, unless `limits.requestMemory` says otherwise. */
  readonly bytesPerRequest: number;
  readonly held: SharedCount;
}

let pool: MemoryPool | undefined;

/** It follows the heap, unless `CALLA_REQUESTS_MB` sets its size. */
export function memoryPool(): MemoryPool {
  if (pool !== undefined) return pool;
  const setting = Number(process.env.CALLA_REQUESTS_MB);
  const bytes = setting > 0 ? setting * MEGABYTE : shareOf(heapBytes());
  pool = { bytes, bytesPerRequest: (bytes * SHARE_OF_ONE) / SHARE_OF_ALL, held: sharedCount() };
  return pool;
}

function shareOf(heap: number): number {
  return Math.min(SHARE_OF_ALL * heap, Math.max(heap - LEAST_LEFT, heap / 8));
}

/** V8 tells only the sum of its generations, and the young one is larger in later versions, so a cap is read as given. */
function heapBytes(): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const cap = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MEGABYTE;
  return cap || process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit - YOUNG_GENERATION;
}
