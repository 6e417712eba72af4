import type { DocId, Segment } from '../../segment/Segment.js';
import type { Candidate, Page } from '../Candidate.js';
import { floorAbove, floorAt, type TopCollector } from './TopCollector.js';

const isWorse = (a: Candidate, score: number, sequence: number): boolean =>
  a.score < score || (a.score === score && a.sequence > sequence);

/** The default order, by score and then by write, as a heap with the worst on top. */
export class TopScores implements TopCollector {
  floor: number;
  maxScore = -Infinity;
  readonly filledBy: number | undefined;
  private readonly heap: Candidate[] = [];
  private readonly size: number;
  private readonly pastScore: number;
  private readonly pastSequence: number;
  private segment!: Segment;
  private index = 0;

  constructor(page: Page) {
    // Even an empty page needs the best score.
    this.size = Math.max(page.size, 1);
    this.filledBy = page.past === undefined ? this.size : undefined;
    this.pastScore = (page.past?.keys[0] as number | undefined) ?? Infinity;
    this.pastSequence = page.past?.sequence ?? 0;
    this.floor = floorAt(page.minScore ?? -Infinity);
  }

  enter(segment: Segment, index: number): void {
    this.segment = segment;
    this.index = index;
    if (this.heap.length === this.size) this.raiseFloor(segment.sequence(0));
  }

  /** The first document of this segment that could be on the page, if every match scores `score`. */
  firstUseful(score: number): DocId {
    if (score !== this.pastScore) return 0;
    this.maxScore = Math.max(this.maxScore, score);
    return this.segment.firstDocAfter(this.pastSequence);
  }

  offer(doc: DocId, score: number): void {
    if (score > this.maxScore) this.maxScore = score;
    if (score > this.pastScore) return;
    const sequence = this.segment.sequence(doc);
    if (score === this.pastScore && sequence <= this.pastSequence) return;
    const { heap } = this;
    if (heap.length < this.size) {
      this.siftUp({ keys: [score], sequence, score, segment: this.index, doc });
    } else if (isWorse(heap[0], score, sequence)) {
      const reused = heap[0];
      reused.keys[0] = reused.score = score;
      reused.sequence = sequence;
      reused.segment = this.index;
      reused.doc = doc;
      this.siftDown(reused, heap.length);
    }
    if (heap.length === this.size) this.raiseFloor(sequence);
  }

  /** Best first. Ends the collection. */
  candidates(): Candidate[] {
    const { heap } = this;
    for (let end = heap.length - 1; end > 0; end--) {
      const last = heap[end];
      heap[end] = heap[0];
      this.siftDown(last, end);
    }
    return heap;
  }

  /** A tie is worth hearing of only while matches written before the worst may still come. */
  private raiseFloor(reached: number): void {
    const worst = this.heap[0];
    this.floor = reached >= worst.sequence ? floorAbove(worst.score) : floorAt(worst.score);
  }

  private siftUp(candidate: Candidate): void {
    const { heap } = this;
    let place = heap.length;
    for (
      ;
      place > 0 && !isWorse(heap[(place - 1) >> 1], candidate.score, candidate.sequence);
      place = (place - 1) >> 1
    ) {
      heap[place] = heap[(place - 1) >> 1];
    }
    heap[place] = candidate;
  }

  private siftDown(candidate: Candidate, end: number): void {
    const { heap } = this;
    let place = 0;
    for (let child = 1; child < end; place = child, child = 2 * child + 1) {
      if (child + 1 < end && isWorse(heap[child + 1], heap[child].score, heap[child].sequence)) child++;
      if (!isWorse(heap[child], candidate.score, candidate.sequence)) break;
      heap[place] = heap[child];
    }
    heap[place] = candidate;
  }
}
