import { kernels } from '../../kernels/kernels.js';
import { EVERY_DOC, WINDOW, WINDOW_BYTES } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { WordsPlan } from '../../plan/Plan.js';
import { LIKENESS } from '../../plan/words/Form.js';
import type { Column, Segment } from '../../segment/Segment.js';
import { DocBits } from '../sets/DocBits.js';
import type { Source } from './findForms.js';
import { grade, MOST_GRADED_CELLS, MOST_GRADED_DOCUMENTS, tallyOf } from './grade.js';
import type { Importance } from './Importance.js';
import { Outlook, type Traits } from './Outlook.js';
import type { SegmentWords } from './SegmentWords.js';

/** Matches of one segment that are alike in what has been asked of them. */
export interface Lot {
  readonly sieve: Sieve;
  /** A list once they have been graded, which is the last thing asked. */
  readonly docs: DocBits | Int32Array;
  readonly count: number;
  readonly traits: Traits;
  /** Bounds their scores. */
  readonly bound: number;
  /** The questions that all of them answered with yes. */
  readonly settled: readonly number[];
}

/** A question is the number of a cell: has it the likest form that it may? Or else that of a field: is it short? */
interface Question {
  readonly number: number;
  /** Of the documents that answer no. */
  readonly traits: Traits;
  readonly bound: number;
}

const lasting = new Scratch();
const WINDOWS = [lasting.allocate(WINDOW_BYTES), lasting.allocate(WINDOW_BYTES)];

const LENGTHS = [2, 4, 16];
/** A split goes over the whole segment, so a lot with a smaller share of it is sooner scored. */
const LEAST_SHARE = 1 / 256;
/** Each makes a bitset. */
const MOST_SPLITS = 48;
/** A smaller lot is sooner scored than graded, as is one with more postings to tally than this for each document. */
const LEAST_GRADED = 256;
const POSTINGS_PER_DOCUMENT = 64;

/** Sorts one segment's matches into lots by bitsets, asking each time what could lower a bound the most; and then by frequencies. */
export class Sieve {
  private readonly outlook: Outlook;
  /** By cell, the likest first. */
  private readonly sources: Source[][];
  private readonly lengths: (Column | undefined)[];
  private readonly answers = new Map<string, DocBits>();
  private readonly tallies: (Uint8Array | undefined)[] = [];
  private splits = 0;
  readonly documentCount: number;

  constructor(
    plan: WordsPlan,
    importance: Importance,
    private readonly found: SegmentWords,
    segment: Segment,
    /** Which of the search's segments it is. */
    readonly index: number,
    private readonly memory: SearchMemory,
  ) {
    const { words, fields } = plan;
    this.documentCount = segment.documentCount;
    this.outlook = new Outlook(plan, importance, found.sources);
    this.lengths = fields.map(({ field }) => segment.field(field.name)?.lengths);
    this.sources = Array.from({ length: words.length * fields.length }, () => []);
    for (const source of found.sources) {
      const { first, last } = source.form;
      for (let w = first; w <= last; w++) this.sources[w * fields.length + source.field].push(source);
    }
  }

  /** All the matches. */
  whole(): Lot {
    const { matches: docs, matchCount: count } = this.found;
    const likest = this.sources.map((_, cell) => this.likenessBelow(cell, Infinity));
    const traits = { likest, shortest: this.lengths.map(() => 0) };
    return { sieve: this, docs, count, traits, bound: this.outlook.boundOf(traits), settled: [] };
  }

  /** Uses the lot up; or gives nothing if it is not worth it. */
  split(lot: Lot): Lot[] | undefined {
    const { docs } = lot;
    if (!(docs instanceof DocBits) || lot.count < this.documentCount * LEAST_SHARE) return undefined;
    const question = this.splits < MOST_SPLITS ? this.bestQuestion(lot) : undefined;
    if (question === undefined) return this.grade(lot, docs);
    this.splits++;
    // One more lot, and the answer.
    this.memory.charge(2 * docs.words.byteLength, 'query');
    const [yes, no] = [
      new DocBits(this.documentCount),
      docs === this.found.matches ? new DocBits(this.documentCount) : docs,
    ];
    part(docs.words, this.answer(question, lot.traits).words, yes.words, no.words);
    const { count } = yes;
    return [
      { ...lot, docs: yes, count, settled: [...lot.settled, question.number] },
      { ...lot, docs: no, count: lot.count - count, traits: question.traits, bound: question.bound },
    ].filter((each) => each.count > 0);
  }

  private grade(lot: Lot, bits: DocBits): Lot[] | undefined {
    const { documentCount, tallies, lengths } = this;
    const { likest } = lot.traits;
    const cells = [...likest.keys()].filter((cell) => likest[cell] > 0);
    if (lot.count < LEAST_GRADED || cells.length > MOST_GRADED_CELLS || documentCount > MOST_GRADED_DOCUMENTS)
      return undefined;
    const untallied = cells.filter((cell) => tallies[cell] === undefined);
    const postings = untallied.flatMap((cell) => this.sources[cell]).reduce((sum, { places }) => sum + places.cost, 0);
    if (postings > lot.count * POSTINGS_PER_DOCUMENT) return undefined;
    this.memory.charge(untallied.length * documentCount + lot.count * Int32Array.BYTES_PER_ELEMENT, 'query');
    for (const cell of untallied) tallies[cell] = tallyOf(this.sources[cell], documentCount, cell < lengths.length);
    const held = likest.map((likeness, cell) => (likeness > 0 ? tallies[cell] : undefined));
    return grade(bits.list(), lot.traits, held, lengths).map(({ docs, traits }) => {
      return {
        sieve: this,
        docs,
        count: docs.length,
        traits,
        bound: this.outlook.boundOf(traits),
        settled: lot.settled,
      };
    });
  }

  private bestQuestion({ traits: { likest, shortest }, bound, settled }: Lot): Question | undefined {
    let best: Question | undefined;
    const consider = (number: number, traits: Traits): void => {
      const lower = settled.includes(number) ? bound : this.outlook.boundOf(traits);
      if (lower < (best?.bound ?? bound)) best = { number, traits, bound: lower };
    };
    for (const [cell, likeness] of likest.entries()) {
      if (likeness > 0) consider(cell, { likest: likest.with(cell, this.likenessBelow(cell, likeness)), shortest });
    }
    for (const [field, length] of shortest.entries()) {
      if (this.lengths[field] === undefined) continue;
      // The next length may be too little to tell, where several words fill the field.
      const before = best;
      for (const longer of LENGTHS) {
        if (longer <= length || best !== before) continue;
        consider(likest.length + field, { likest, shortest: shortest.with(field, longer) });
      }
    }
    return best;
  }

  /** The documents that answer yes, and perhaps some with a liker form. */
  private answer({ number, traits }: Question, { likest }: Traits): DocBits {
    const field = number - likest.length;
    const key = `${number} ${field < 0 ? likest[number] : traits.shortest[field]}`;
    let docs = this.answers.get(key);
    docs ??= field < 0 ? this.holders(number, likest[number]) : this.shorterThan(field, traits.shortest[field]);
    this.answers.set(key, docs);
    return docs;
  }

  private holders(cell: number, likeness: number): DocBits {
    const kept = this.likenessBelow(cell, likeness) === 0 ? this.found.cells[cell] : undefined;
    const places = this.sources[cell].flatMap(({ form, places }) =>
      LIKENESS[form.likeness] === likeness ? places : [],
    );
    return kept ?? DocBits.holding(places, this.documentCount);
  }

  private shorterThan(field: number, length: number): DocBits {
    const { matches } = this.found;
    const docs = new DocBits(matches.documentCount);
    const [among, marked] = WINDOWS;
    for (let base = 0; base < docs.documentCount; base += WINDOW) {
      kernels.clearBits(among);
      kernels.clearBits(marked);
      matches.mark(base, EVERY_DOC, among);
      this.lengths[field]?.markRange(0, length - 1, false, base, among, marked);
      docs.setWindow(base, marked);
    }
    return docs;
  }

  /** That of the cell's next form, or 0. */
  private likenessBelow(cell: number, likeness: number): number {
    const next = this.sources[cell].find(({ form }) => LIKENESS[form.likeness] < likeness);
    return next === undefined ? 0 : LIKENESS[next.form.likeness];
  }
}

function part(docs: Int32Array, answers: Int32Array, yes: Int32Array, no: Int32Array): void {
  for (let i = 0; i < docs.length; i++) {
    yes[i] = docs[i] & answers[i];
    no[i] = docs[i] & ~answers[i];
  }
}
