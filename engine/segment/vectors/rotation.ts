// The rotation is part of the file format: codes that are stored were made by it.

const ROUNDS = 3;
/** Each round mixes runs of this many, so two rounds bring every one of 4,096 dimensions into every other. */
const RUN = 64;
/** A short vector gets more bits than it has dimensions, which costs little and spares reading it in full. */
const LEAST_BITS = 128;

/** How many bits the code of a vector has. */
export function codeBits(dimensions: number): number {
  return Math.max(LEAST_BITS, Math.ceil(dimensions / RUN) * RUN);
}

/** Where each place takes its value from, and what it is multiplied by. */
interface Shuffle {
  readonly sources: Int32Array;
  readonly signs: Float64Array;
}

const rotations = new Map<number, { shuffles: Shuffle[]; values: Float64Array; spare: Float64Array }>();

/**
 * A vector, padded to `codeBits` and turned by a rotation that depends on that number alone. Its weight then lies
 * evenly over the dimensions, whatever it was like before, so their signs tell most about it. It is lent until the next call.
 */
export function rotated(vector: Float32Array): Float64Array {
  const bits = codeBits(vector.length);
  let rotation = rotations.get(bits);
  if (rotation === undefined) {
    rotation = { shuffles: shufflesOf(bits), values: new Float64Array(bits), spare: new Float64Array(bits) };
    rotations.set(bits, rotation);
  }
  let { values, spare } = rotation;
  values.fill(0, vector.length).set(vector);
  for (const { sources, signs } of rotation.shuffles) {
    for (let i = 0; i < bits; i++) spare[i] = values[sources[i]] * signs[i];
    hadamard(spare);
    [values, spare] = [spare, values];
  }
  return values;
}

/** The signs also undo the growth of the transform that follows them. */
function shufflesOf(bits: number): Shuffle[] {
  let state = 0x9e3779b9;
  const random = (): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
  return Array.from({ length: ROUNDS }, () => {
    const sources = Int32Array.from({ length: bits }, (_, i) => i);
    for (let i = bits - 1; i > 0; i--) {
      const other = random() % (i + 1);
      [sources[i], sources[other]] = [sources[other], sources[i]];
    }
    return { sources, signs: Float64Array.from(sources, () => (random() >>> 31 ? -1 : 1) / Math.sqrt(RUN)) };
  });
}

/** The Walsh–Hadamard transform of each run, two of its six stages at a time. */
function hadamard(values: Float64Array): void {
  for (let gap = 1; gap < RUN; gap *= 4) {
    for (let start = 0; start < values.length; start += 4 * gap) {
      for (let i = start; i < start + gap; i++) {
        const a = values[i] + values[i + gap];
        const b = values[i] - values[i + gap];
        const c = values[i + 2 * gap] + values[i + 3 * gap];
        const d = values[i + 2 * gap] - values[i + 3 * gap];
        values[i] = a + c;
        values[i + gap] = b + d;
        values[i + 2 * gap] = a - c;
        values[i + 3 * gap] = b - d;
      }
    }
  }
}
