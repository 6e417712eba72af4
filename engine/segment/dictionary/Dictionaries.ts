import { heapInts } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { TERM_SEEK_BYTES, TOO_LARGE, TRANSIENT } from '../../kernels/layout.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import { PostingsReader } from '../postings/PostingsReader.js';
import type { Postings, Terms } from '../Segment.js';
import type { DictionaryReader } from './DictionaryReader.js';
import { putTerm } from './putTerm.js';

/** Enough for the waits of their reads to overlap, and few enough that the smallest page cache holds their pages. */
const AT_ONCE = 16;
const SEEKS = TRANSIENT;
const TERM = SEEKS + AT_ONCE * TERM_SEEK_BYTES;

interface Listed {
  readonly place: number;
  readonly file: SegmentInput;
  readonly at: number;
  readonly size: number;
  readonly positional: boolean;
}

/** One field's dictionary in each of some segments, in all of which a term is looked up at once. */
export class Dictionaries {
  private readonly listed: Listed[] = [];

  constructor(private readonly all: readonly (Terms | undefined)[]) {
    for (const [place, terms] of all.entries()) {
      if (!terms?.size) continue;
      const { file, meta, positional } = terms as DictionaryReader;
      this.listed.push({ place, file, at: meta.at, size: meta.count, positional });
    }
  }

  /** Puts the term's postings in each dictionary, or null, at the same place of `into`. */
  find(term: string, into: (Postings | null | undefined)[]): void {
    const { listed } = this;
    if (listed.length < into.length) into.fill(null);
    const length = putTerm(term, TERM);
    for (let from = 0; from < listed.length; from += AT_ONCE) {
      const to = Math.min(from + AT_ONCE, listed.length);
      for (let i = from, seek = SEEKS >> 2; i < to; i++, seek += TERM_SEEK_BYTES >> 2) {
        heapInts[seek] = listed[i].file.origin;
        heapInts[seek + 1] = listed[i].at;
        heapInts[seek + 2] = listed[i].size;
      }
      kernels.seekTerm(SEEKS, to - from, TERM, length);
      for (let i = from, seek = SEEKS >> 2; i < to; i++, seek += TERM_SEEK_BYTES >> 2) {
        const { place, file, positional } = listed[i];
        const count = heapInts[seek + 4];
        if (count === TOO_LARGE) into[place] = this.all[place]?.postings(term) ?? null;
        else into[place] = count === 0 ? null : new PostingsReader(file, heapInts[seek + 3] >>> 0, count, positional);
      }
    }
  }
}
