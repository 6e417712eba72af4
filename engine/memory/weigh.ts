/** What V8 spends, with 64-bit pointers. */
const BYTES = { slot: 8, number: 16, string: 20, array: 48, object: 32, dictionaryEntry: 40 };
/** An object with more keys than this is a hash table. */
const MOST_FAST_KEYS = 128;
/** A shorter string is not worth asking whether it takes one byte for a character or two. */
const LEAST_ASKED_LENGTH = 128;
const WIDE = /[\u0100-\uffff]/;

/** Roughly the bytes that plain data takes on the heap, if nothing in it is shared. It stops counting past `most`. */
export function weigh(value: unknown, most = Infinity): number {
  if (typeof value === 'string') return weighText(value);
  if (typeof value === 'number') return (value | 0) === value ? 0 : BYTES.number;
  if (typeof value !== 'object' || value === null) return 0;
  if (Array.isArray(value)) {
    let bytes = BYTES.array + BYTES.slot * value.length;
    for (let i = 0; i < value.length && bytes <= most; i++) bytes += weigh(value[i], most - bytes);
    return bytes;
  }
  let bytes = BYTES.object;
  let keys = 0;
  for (const key in value) {
    if (bytes > most) break;
    bytes += ++keys > MOST_FAST_KEYS ? BYTES.dictionaryEntry : BYTES.slot;
    // Keys are shared on the heap, but a long one weighs on every copy that is made of the value.
    if (key.length >= LEAST_ASKED_LENGTH) bytes += key.length;
    bytes += weigh((value as Record<string, unknown>)[key], most - bytes);
  }
  return bytes;
}

export function weighText(text: string): number {
  return BYTES.string + (text.length >= LEAST_ASKED_LENGTH && WIDE.test(text) ? 2 : 1) * text.length;
}

/** The same text, but no longer a view that keeps alive the longer one from which it was cut. */
export function ownCopy(text: string): string {
  return ` ${text}`.slice(1);
}
