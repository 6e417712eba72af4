// For each WebAssembly memory, however small, V8 reserves up to 10 GB of addresses, so that the processor checks its
// bounds. That costs nothing, except under `ulimit -v`.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { CallaError } from '../../grammar/CallaError.js';

const GB = 2 ** 30;
const RESERVATION = 10 * GB;
/** A thread has the kernels' memory and Roaring's. Merges take a thread for each core, and all else about twelve. */
const mostMemories = (): number => 2 * (availableParallelism() + 12);
const REMEDY = 'Raise the limit, or set NODE_OPTIONS=--disable-wasm-trap-handler, which reserves only what is used.';

/** Only Linux enforces the limit, and only there is it to be read. */
function figureOf(file: string, line: RegExp): number {
  try {
    return Number(line.exec(readFileSync(`/proc/self/${file}`, 'latin1'))?.[1]);
  } catch {
    return Number.NaN;
  }
}

const limit = figureOf('limits', /^Max address space +(\d+)/m);
const reserved = (): number => 1024 * figureOf('status', /^VmSize:\s+(\d+)/m);
const theLimit = (): string => `ulimit -v allows this process ${Math.round(limit / GB)} GB of addresses`;

/** Makes the one memory that a thread cannot do without, and tells whether it had better be the last. */
export function reserveMemory(pages: number): { memory: { readonly buffer: ArrayBuffer }; isLast: boolean } {
  const reserve = (): WebAssembly.Memory => new WebAssembly.Memory({ initial: pages, maximum: pages });
  if (!(limit < mostMemories() * RESERVATION)) return { memory: reserve(), isLast: false };
  const before = reserved();
  let memory: WebAssembly.Memory;
  try {
    memory = reserve();
  } catch (cause) {
    throw new CallaError('LIMIT', `${theLimit()}, and WebAssembly reserves 10 GB for Calla. ${REMEDY}`, { cause });
  }
  const isLast = reserved() - before > RESERVATION / 2;
  if (isLast) {
    process.emitWarning(`${theLimit()}, so Calla works on one thread, and fetch may fail. ${REMEDY}`, 'CallaWarning');
    process.on('unhandledRejection', outliveFetch);
  }
  return { memory, isLast };
}

/** At the first mention of `Response`, Node compiles the parser of `fetch`, and would exit for want of a memory for it. */
function outliveFetch(reason: unknown): void {
  if (reason instanceof RangeError && reason.stack?.includes('lazyllhttp'))
    process.off('unhandledRejection', outliveFetch);
  else if (process.listenerCount('unhandledRejection') === 1) throw reason;
}
