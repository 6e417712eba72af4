import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import { Meter } from '../../memory/Meter.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import { weigh } from '../../memory/weigh.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import { type Candidate, compareKeys, keyIdentity, type Page, type SortKey } from '../Candidate.js';
import { columnOf } from '../columnOf.js';
import type { Steps } from '../runInSlices.js';
import { SORTED_AT_ONCE, sortInSteps } from '../sortInSteps.js';
import { CollatedOrder } from './CollatedOrder.js';
import { groupReader, KeyReader } from './KeyReader.js';
import { floorAt, type TopCollector } from './TopCollector.js';

type Place = Pick<Candidate, 'keys' | 'sequence'>;

const reversed = (order: SortOrder): SortOrder => ({
  ...order,
  desc: !order.desc,
  missing: order.missing === 'first' ? 'last' : 'first',
});

/** Reading this many keys is a step. */
const KEYS_PER_STEP = 4096;
/** A candidate and the match that is made of it, beside their keys. */
const CANDIDATE_BYTES = 330;

const weighKey = (key: SortKey): number => (typeof key === 'number' ? 24 : 8 + weigh(key));

/**
 * Any order, forwards or backwards, with or without `distinct`. Candidates pile up, and are now and then sorted and cut
 * to the page. Offers come from loops that cannot yield, so what would be more than a step is put off until `catchUp`.
 */
export class TopKeys implements TopCollector {
  readonly sort: readonly SortOrder[];
  floor: number;
  maxScore = -Infinity;
  private kept: Candidate[] = [];
  private cutAt: number;
  /** The last of a full page, as of the latest cut. */
  private worst: Candidate | undefined;
  private readonly bestOfGroup = new Map<unknown, Candidate>();
  private readonly size: number;
  private readonly past: Place | undefined;
  private readonly tieSign: number;

  /** The offers that were put off: a document, its score, and its rank if known. */
  private readonly backlog: number[] = [];
  private keysLeft = KEYS_PER_STEP;
  private readonly meter: Meter;
  /** How many candidates have ever been kept, and the bytes of their keys. */
  private readonly made = { count: 0, bytes: 0 };

  private segment!: Segment;
  private index = 0;
  private readers: KeyReader[] = [];
  private groups: KeyReader | undefined;
  /** In this segment, only documents whose first key ranks from `firstRank` to `lastRank` can be on the page. */
  private firstRank = -Infinity;
  private lastRank = Infinity;

  constructor(
    sort: readonly SortOrder[],
    page: Page,
    private readonly distinct: string | undefined,
    memory: SearchMemory,
  ) {
    this.meter = new Meter(memory, 'sorting');
    this.sort = page.reverse ? sort.map(reversed) : sort;
    this.tieSign = page.reverse ? -1 : 1;
    this.size = Math.max(page.size, 1);
    this.cutAt = this.size;
    this.past = distinct === undefined ? page.past : undefined;
    this.floor = this.leadsByScore ? floorAt(page.minScore ?? -Infinity) : -Infinity;
  }

  get leadsByScore(): boolean {
    return this.sort[0].field === '_score' && this.sort[0].desc;
  }

  *enter(segment: Segment, index: number): Steps {
    const { distinct } = this;
    this.segment = segment;
    this.index = index;
    this.readers = [];
    for (const order of this.sort) {
      const column = order.field === '_score' ? undefined : yield* columnOf(segment, order.field);
      // Only the first key is ranked.
      if (order === this.sort[0] && order.locale !== undefined && column?.dictionary !== undefined) {
        yield* CollatedOrder.prepare(segment, column.dictionary, order.locale);
      }
      this.readers.push(new KeyReader(order, column));
    }
    this.groups = distinct === undefined ? undefined : groupReader(distinct, yield* columnOf(segment, distinct));
    this.firstRank = this.past === undefined ? -Infinity : this.readers[0].rankOf(this.past.keys[0]);
    this.tighten();
  }

  /** The first key's reader in this segment. */
  get lead(): KeyReader {
    return this.readers[0];
  }

  /** The major parts of the first key that could still be on the page, if its column can tell. */
  usefulMajors(): [low: number, high: number] | undefined {
    return this.lead.majorsBetween(this.firstRank, this.lastRank, this.segment.documentCount);
  }

  /** Offers rising documents, in the order that `backwards` says, turning most away by rank alone. */
  offerAll(docs: Int32Array, scores: Float32Array, count: number, backwards: boolean): void {
    const ranks = this.lead.ranks(docs, scores, count);
    const tiesAreBySequence = this.sort.length === 1 && this.lead.ranksAreExact;
    for (let n = 0; n < count; n++) {
      const i = backwards ? count - 1 - n : n;
      if (ranks[i] > this.lastRank || ranks[i] < this.firstRank) continue;
      if (tiesAreBySequence && ranks[i] === this.lastRank && this.losesTie(docs[i])) continue;
      this.offer(docs[i], scores[i], ranks[i]);
    }
  }

  offer(doc: DocId, score: number, rank = -Infinity): void {
    if (score > this.maxScore) this.maxScore = score;
    if (this.isBehind) this.backlog.push(doc, score, rank);
    else this.consider(doc, score);
  }

  /** Ends a step of a pass, and charges for what is kept. Returns false instead if it must `catchUp`. */
  endStep(): boolean {
    if (this.isBehind) return false;
    this.keysLeft = KEYS_PER_STEP;
    this.charge();
    return true;
  }

  /** Takes the offers that were put off. */
  *catchUp(): Steps {
    const { backlog } = this;
    for (let i = 0; i < backlog.length || this.isBehind; ) {
      if (this.isBehind) {
        this.charge();
        yield;
        this.keysLeft = KEYS_PER_STEP;
        if (this.kept.length >= this.cutAt) yield* this.cutInSteps();
      } else {
        if (backlog[i + 2] <= this.lastRank && backlog[i + 1] >= this.floor) this.consider(backlog[i], backlog[i + 1]);
        i += 3;
      }
    }
    backlog.length = 0;
    this.endStep();
  }

  *candidates(): Steps<Candidate[]> {
    if (this.kept.length > SORTED_AT_ONCE) yield* this.cutInSteps();
    else this.cut();
    return this.kept;
  }

  private get isBehind(): boolean {
    return this.keysLeft <= 0;
  }

  private consider(doc: DocId, score: number): void {
    this.keysLeft -= this.readers.length;
    const keys = this.readers.map((reader) => reader.key(doc, score));
    const candidate: Candidate = { keys, sequence: this.segment.sequence(doc), score, segment: this.index, doc };
    const { past, worst } = this;
    if (past !== undefined && !this.isPast(candidate, past)) return;
    if (worst !== undefined && this.compare(candidate, worst) > 0) return;
    if (this.groups !== undefined && !this.claimGroup(candidate, this.groups)) return;
    this.made.count++;
    for (const key of keys) this.made.bytes += weighKey(key);
    if (this.groups !== undefined) this.made.bytes += weighKey(candidate.group ?? null);
    if (this.kept.push(candidate) < this.cutAt) return;
    if (this.kept.length > SORTED_AT_ONCE) this.keysLeft = 0;
    else this.cut();
  }

  private charge(): void {
    const { made, meter } = this;
    meter.add(Math.round(this.kept.length * (CANDIDATE_BYTES + made.bytes / (made.count || 1))) - meter.bytes);
  }

  private compare(a: Place, b: Place): number {
    return compareKeys(this.sort, a.keys, b.keys) || this.tieSign * (a.sequence - b.sequence);
  }

  private isPast(candidate: Place, past: Place): boolean {
    const isRealPlace = past.sequence >= 0 && past.sequence < Infinity;
    if (isRealPlace) return this.compare(candidate, past) > 0;
    return (compareKeys(this.sort, candidate.keys, past.keys) || -past.sequence) > 0;
  }

  private losesTie(doc: DocId): boolean {
    const { worst } = this;
    if (worst === undefined || Array.isArray(worst.keys[0])) return false;
    return this.tieSign * (this.segment.sequence(doc) - worst.sequence) > 0;
  }

  /** Notes a candidate as its group's best, unless the group has a better one. */
  private claimGroup(candidate: Candidate, groups: KeyReader): boolean {
    candidate.group = groups.key(candidate.doc, 0);
    const rival = this.bestOfGroup.get(keyIdentity(candidate.group ?? null));
    if (rival !== undefined && this.compare(rival, candidate) < 0) return false;
    this.bestOfGroup.set(keyIdentity(candidate.group ?? null), candidate);
    return true;
  }

  /** Those that have not lost their group to a better one. */
  private contenders(some: Candidate[]): Candidate[] {
    if (this.distinct === undefined) return some;
    return some.filter((one) => this.bestOfGroup.get(keyIdentity(one.group ?? null)) === one);
  }

  private cut(): void {
    this.cutTo(this.contenders(this.kept).sort((a, b) => this.compare(a, b)));
  }

  private *cutInSteps(): Steps {
    const contenders: Candidate[] = [];
    for (let from = 0; from < this.kept.length; from += SORTED_AT_ONCE) {
      contenders.push(...this.contenders(this.kept.slice(from, from + SORTED_AT_ONCE)));
      yield;
    }
    this.cutTo(yield* sortInSteps(contenders, (a, b) => this.compare(a, b)));
  }

  private cutTo(sorted: Candidate[]): void {
    const { bestOfGroup, size } = this;
    this.kept = sorted;
    for (const dropped of this.kept.splice(size)) bestOfGroup.delete(keyIdentity(dropped.group ?? null));
    this.cutAt = Math.max(size, this.kept.length + (size >> 1) + 1);
    this.worst = this.kept[size - 1];
    this.tighten();
  }

  private tighten(): void {
    if (this.worst === undefined) return;
    this.lastRank = this.lead.rankOf(this.worst.keys[0]);
    if (this.leadsByScore) this.floor = floorAt(this.worst.score);
  }
}
