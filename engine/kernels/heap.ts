import { reserveMemory } from './addressSpace.js';
import { EVERY_DOC, PAGE_OVERLAP, PAGE_SIZE, TRANSIENT, TRANSIENT_BYTES, WINDOW_BYTES } from './layout.js';

/** An address in the kernels' memory. */
export type Pointer = number;

const DEFAULT_CACHE_MB = 160;
const MAX_CACHE_MB = 1024;

export const SCRATCH = TRANSIENT + TRANSIENT_BYTES;
export const SCRATCH_BYTES = 244 << 20;
export const FRAMES = SCRATCH + SCRATCH_BYTES;
/** The 64 spare bytes let a kernel read a whole vector at the end of a block. */
export const FRAME_BYTES = PAGE_SIZE + PAGE_OVERLAP + 64;

const cacheMb = Math.min(Math.max(Number(process.env.CALLA_CACHE_MB) || DEFAULT_CACHE_MB, 1), MAX_CACHE_MB);
export const FRAME_COUNT = Math.floor((cacheMb * 2 ** 20) / FRAME_BYTES);

// One memory for each thread, and it never grows, so the views below stay valid. The system backs only the parts
// that are touched.
const pages = Math.ceil((FRAMES + FRAME_COUNT * FRAME_BYTES) / 65_536);
const reserved = reserveMemory(pages);
// Typed without `WebAssembly`, which users' compilers know only if they include the DOM.
export const memory: { readonly buffer: ArrayBuffer } = reserved.memory;
/** Under `ulimit -v`: nothing may make another WebAssembly memory, and so no other thread may load the kernels. */
export const isShortOfAddresses: boolean = reserved.isLast;

export const heapBytes: Buffer = Buffer.from(memory.buffer);
export const heapInts: Int32Array = new Int32Array(memory.buffer);
export const heapFloats: Float32Array = new Float32Array(memory.buffer);
export const heapDoubles: Float64Array = new Float64Array(memory.buffer);
export const heapView: DataView = new DataView(memory.buffer);

heapBytes.fill(0xff, EVERY_DOC, EVERY_DOC + WINDOW_BYTES);
