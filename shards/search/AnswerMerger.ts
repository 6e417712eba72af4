import { mergePartials } from '../../engine/aggregations/mergePartials.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import { Meter } from '../../engine/memory/Meter.js';
import { keyIdentity } from '../../engine/search/Candidate.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { GroupSet } from '../../engine/search/GroupSet.js';
import { runInSlices, type Steps } from '../../engine/search/runInSlices.js';
import { mergeTables } from '../../engine/stats/mergeTables.js';
import type { PartialTable } from '../../engine/stats/PartialTable.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { type Awaitable, comparePlaces, type ShardAnswer, type ShardMatch, type ShardPage } from '../Shard.js';

/** A page of fewer than this is merged as each answer comes, so that it can raise `minScore` for the next. */
const MATCHES_PER_STEP = 512;
const GROUPS_PER_STEP = 4096;

/** Makes a match's tie and address good across all answers. */
type Relabel = (match: ShardMatch) => ShardMatch;

/** Joins the answers of disjoint sets of documents into the answer that one shard with all of them would give. */
export class AnswerMerger {
  private best: ShardMatch[] = [];
  private readonly answers: ShardAnswer[] = [];
  private readonly unmerged: Steps[] = [];
  private readonly direction: number;

  constructor(
    private readonly request: CompiledRequest,
    private readonly page: ShardPage,
    private readonly deadline: Deadline,
  ) {
    this.direction = page.reverse ? -1 : 1;
  }

  /** Once the page is full, a match that scores less than this cannot enter it. */
  get minScore(): number | undefined {
    const [lead] = this.request.sort;
    const { size, reverse, minScore } = this.page;
    const scoresFall = lead.field === '_score' && lead.desc && !reverse && this.request.distinct === undefined;
    return scoresFall && size > 0 && this.best.length === size ? this.best[size - 1].score : minScore;
  }

  add(answer: ShardAnswer, relabel: Relabel = (match) => match): void {
    this.answers.push(answer);
    if (answer.matches.length === 0) return;
    const merging = this.merge(answer.matches, relabel);
    if (this.page.size < MATCHES_PER_STEP) merging.next();
    else this.unmerged.push(merging);
  }

  /** Sums in the order of `add`. */
  finish(): Awaitable<ShardAnswer> {
    const { request, page } = this;
    const summarises = !page.hitsOnly && (request.aggregations ?? request.stats ?? request.distinct) !== undefined;
    return summarises || this.unmerged.length > 0 ? runInSlices(this.finishInSteps(), this.deadline) : this.sum();
  }

  private *finishInSteps(): Steps<ShardAnswer> {
    const { answers, request } = this;
    const { memory } = this.deadline;
    for (const merging of this.unmerged) {
      yield* merging;
      yield;
    }
    const merged = this.sum();
    if (this.page.hitsOnly) return merged;
    if (request.distinct !== undefined && request.count) {
      const all = new GroupSet(memory);
      let seen = 0;
      for (const { groups = [] } of answers) {
        for (const group of groups) {
          all.add(group, true);
          if (++seen % GROUPS_PER_STEP === 0) yield;
        }
      }
      merged.groups = all.keys;
    }
    if (request.aggregations !== undefined) {
      const parts = answers.map((answer) => (answer.aggregations ?? {}) as PartialAggregations);
      merged.aggregations = yield* mergePartials(parts, new Meter(memory, 'aggregations'));
    }
    if (request.stats !== undefined) {
      const parts = answers.map((answer) => answer.table as PartialTable);
      merged.table = yield* mergeTables(request.stats, parts, this.deadline);
    }
    return merged;
  }

  private *merge(matches: readonly ShardMatch[], relabel: Relabel): Steps {
    const { best, direction } = this;
    const { sort, distinct } = this.request;
    const groups = distinct === undefined ? undefined : new Set<unknown>();
    const merged: ShardMatch[] = [];
    let next: ShardMatch | undefined = relabel(matches[0]);
    for (let i = 0, j = 0; merged.length < this.page.size && (i < best.length || next !== undefined); ) {
      let match = best[i];
      if (next === undefined || (i < best.length && direction * comparePlaces(sort, match, next) < 0)) i++;
      else {
        match = next;
        next = ++j < matches.length ? relabel(matches[j]) : undefined;
      }
      if (groups !== undefined) {
        const group = keyIdentity(match.group ?? null);
        if (groups.has(group)) continue;
        groups.add(group);
      }
      if (merged.push(match) % MATCHES_PER_STEP === 0) yield;
    }
    this.best = merged;
  }

  private sum(): ShardAnswer {
    const { answers, request } = this;
    const merged: ShardAnswer = { matches: this.best, warnings: [] };
    if (request.count) merged.total = 0;
    for (const { total, maxScore, warnings, failures } of answers) {
      if (total !== undefined) merged.total = (merged.total ?? 0) + total;
      if (maxScore !== undefined) merged.maxScore = Math.max(merged.maxScore ?? maxScore, maxScore);
      for (const warning of warnings) if (!merged.warnings.includes(warning)) merged.warnings.push(warning);
      if (failures !== undefined) merged.failures = [...(merged.failures ?? []), ...failures];
    }
    return merged;
  }
}
