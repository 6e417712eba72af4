import { mergePartials } from '../../engine/aggregations/mergePartials.js';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import { keyIdentity } from '../../engine/search/Candidate.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { comparePlaces, type ShardAnswer, type ShardMatch, type ShardPage } from '../Shard.js';

/** Joins the answers of disjoint sets of documents into the answer that one shard with all of them would give. */
export class AnswerMerger {
  private best: ShardMatch[] = [];
  private readonly answers: ShardAnswer[] = [];
  private readonly direction: number;

  constructor(
    private readonly request: CompiledRequest,
    private readonly page: ShardPage,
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

  /** `matches` are those of the answer, with ties that compare across all answers. */
  add(answer: ShardAnswer, matches: readonly ShardMatch[] = answer.matches): void {
    this.answers.push(answer);
    if (matches.length === 0) return;
    const { best, direction } = this;
    const { sort, distinct } = this.request;
    const groups = distinct === undefined ? undefined : new Set<unknown>();
    const merged: ShardMatch[] = [];
    for (let i = 0, j = 0; merged.length < this.page.size && (i < best.length || j < matches.length); ) {
      const keep =
        j === matches.length || (i < best.length && direction * comparePlaces(sort, best[i], matches[j]) < 0);
      const match = keep ? best[i++] : matches[j++];
      if (groups !== undefined) {
        const group = keyIdentity(match.group ?? null);
        if (groups.has(group)) continue;
        groups.add(group);
      }
      merged.push(match);
    }
    this.best = merged;
  }

  /** Sums in the order of `add`. */
  finish(): ShardAnswer {
    const { answers, request } = this;
    const merged: ShardAnswer = { matches: this.best, warnings: [] };
    if (request.count) merged.total = 0;
    for (const { total, maxScore, warnings, failures } of answers) {
      if (total !== undefined) merged.total = (merged.total ?? 0) + total;
      if (maxScore !== undefined) merged.maxScore = Math.max(merged.maxScore ?? maxScore, maxScore);
      for (const warning of warnings) if (!merged.warnings.includes(warning)) merged.warnings.push(warning);
      if (failures !== undefined) merged.failures = [...(merged.failures ?? []), ...failures];
    }
    if (this.page.hitsOnly) return merged;
    if (request.distinct !== undefined && request.count) {
      const groups = answers.flatMap((answer) => answer.groups ?? []);
      merged.groups = [...new Map(groups.map((group) => [keyIdentity(group), group])).values()];
    }
    if (request.aggregations !== undefined) {
      merged.aggregations = mergePartials(answers.map((answer) => (answer.aggregations ?? {}) as PartialAggregations));
    }
    return merged;
  }
}
