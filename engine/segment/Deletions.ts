/** The deleted documents of one segment in one snapshot: an immutable bitset, in the form that kernels take. */
export class Deletions {
  static readonly NONE = new Deletions(new Int32Array(0), 0);

  private constructor(
    /** Bit `doc & 31` of word `doc >>> 5`. Words past the end are 0. */
    readonly words: Int32Array,
    readonly count: number,
  ) {}

  has(doc: number): boolean {
    return doc >>> 5 < this.words.length && (this.words[doc >>> 5] & (1 << doc)) !== 0;
  }

  /** These deletions and `docs`; the same object if that adds none. */
  with(docs: ArrayLike<number> & Iterable<number>): Deletions {
    let length = this.words.length;
    for (const doc of docs) length = Math.max(length, (doc >>> 5) + 1);
    const words = new Int32Array(length);
    words.set(this.words);
    let count = this.count;
    for (const doc of docs) {
      count += ~(words[doc >>> 5] >>> doc) & 1;
      words[doc >>> 5] |= 1 << doc;
    }
    return count === this.count ? this : new Deletions(words, count);
  }

  /** The deleted documents that `other` lacks, rising. */
  docs(other: Deletions = Deletions.NONE): Int32Array {
    const docs: number[] = [];
    for (let i = 0; i < this.words.length; i++) {
      let word = i < other.words.length ? this.words[i] & ~other.words[i] : this.words[i];
      for (; word !== 0; word &= word - 1) docs.push((i << 5) + 31 - Math.clz32(word & -word));
    }
    return Int32Array.from(docs);
  }
}
