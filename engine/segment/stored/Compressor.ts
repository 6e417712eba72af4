import { heapBytes } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { LZ4_HASH_BITS, TRANSIENT } from '../../kernels/layout.js';

const WINDOW = TRANSIENT + (64 << 10);
const RECENT = WINDOW - (2 << LZ4_HASH_BITS);

/** LZ4, with a primer or without. */
export class Compressor {
  /** What every block starts from: the table of recent places, then the primer. */
  private readonly start: Uint8Array | undefined;
  readonly primer: Uint8Array | undefined;

  constructor(primer?: Uint8Array) {
    if (primer === undefined) return;
    heapBytes.fill(0, RECENT, WINDOW).set(primer, WINDOW);
    kernels.prime(WINDOW, primer.length, RECENT);
    this.start = new Uint8Array(heapBytes.subarray(RECENT, WINDOW + primer.length));
    this.primer = new Uint8Array(primer);
  }

  /** The result is in the kernels' transient memory. */
  compress(text: Uint8Array): Uint8Array {
    const input = WINDOW + (this.primer?.length ?? 0);
    const output = input + text.length + 32;
    if (this.start === undefined) heapBytes.fill(0, RECENT, WINDOW);
    else heapBytes.set(this.start, RECENT);
    heapBytes.set(text, input);
    // The kernel reads past the end, and what an earlier use left there must not sway its choices.
    heapBytes.fill(0, input + text.length, output);
    return heapBytes.subarray(output, output + kernels.compress(WINDOW, input, text.length, RECENT, output));
  }
}
