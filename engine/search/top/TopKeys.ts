import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import { type Candidate, compareKeys, keyIdentity, type Page } from '../Candidate.js';
import { groupReader, KeyReader } from './KeyReader.js';
import { floorAt, type TopCollector } from './TopCollector.js';

type Place = Pick<Candidate, 'keys' | 'sequence'>;

const reversed = (order: SortOrder): SortOrder => ({
  ...order,
  desc: !order.desc,
  missing: order.missing === 'first' ? 'last' : 'first',
});

/** Any order, forwards or backwards, with or without `distinct`. Candidates pile up, and are now and then sorted and cut to the page. */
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
  ) {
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

  enter(segment: Segment, index: number): void {
    this.segment = segment;
    this.index = index;
    this.readers = this.sort.map((order) => new KeyReader(order, segment));
    this.groups = this.distinct === undefined ? undefined : groupReader(this.distinct, segment);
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
      this.offer(docs[i], scores[i]);
    }
  }

  offer(doc: DocId, score: number): void {
    if (score > this.maxScore) this.maxScore = score;
    const keys = this.readers.map((reader) => reader.key(doc, score));
    const candidate: Candidate = { keys, sequence: this.segment.sequence(doc), score, segment: this.index, doc };
    const { past, worst } = this;
    if (past !== undefined && !this.isPast(candidate, past)) return;
    if (worst !== undefined && this.compare(candidate, worst) > 0) return;
    if (this.groups !== undefined && !this.claimGroup(candidate, this.groups)) return;
    if (this.kept.push(candidate) >= this.cutAt) this.cut();
  }

  candidates(): Candidate[] {
    this.cut();
    return this.kept;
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

  private cut(): void {
    const { bestOfGroup, size } = this;
    if (this.distinct !== undefined)
      this.kept = this.kept.filter((one) => bestOfGroup.get(keyIdentity(one.group ?? null)) === one);
    this.kept.sort((a, b) => this.compare(a, b));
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
