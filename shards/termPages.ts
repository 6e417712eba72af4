import { compareCodePoints } from '../engine/search/Candidate.js';
import type { CountedTerm, TermPages } from '../engine/suggest/suggestTerms.js';

export type TermOrder = (a: CountedTerm, b: CountedTerm) => number;

const byTerm: TermOrder = (a, b) => compareCodePoints(a[0], b[0]);
export const commonestFirst: TermOrder = (a, b) => b[1] - a[1] || byTerm(a, b);

/** For a member that gives all its terms at once. */
export async function* onePage(ask: () => Promise<Iterable<CountedTerm>>): TermPages {
  const page = [...(await ask())].sort(byTerm);
  if (page.length > 0) yield page;
}

/** The first `size` in an order, holding no more than about twice as many. */
export async function firstTerms(pages: TermPages, size: number, compare: TermOrder): Promise<CountedTerm[]> {
  const kept: CountedTerm[] = [];
  let worst: CountedTerm | undefined;
  for await (const page of pages) {
    for (const counted of page) {
      if (worst !== undefined && compare(counted, worst) > 0) continue;
      if (kept.push(counted) < 2 * size + 64) continue;
      kept.sort(compare).length = size;
      worst = kept.at(-1);
    }
  }
  return kept.sort(compare).slice(0, size);
}

/** The terms of one member that have arrived and have not been merged. */
export class TermQueue {
  waiting: CountedTerm[] = [];
  private readonly pages: AsyncIterator<CountedTerm[], undefined>;

  constructor(pages: TermPages) {
    this.pages = pages[Symbol.asyncIterator]();
  }

  /** If none is waiting after this, none will come. */
  async fill(): Promise<void> {
    if (this.waiting.length === 0) this.waiting = (await this.pages.next()).value ?? [];
  }
}

/** Takes from filled queues the terms that no later page can have, and adds up their counts. */
export function takeSummed(queues: readonly TermQueue[]): CountedTerm[] {
  const [last] = queues.flatMap(({ waiting }) => waiting.slice(-1)).sort(byTerm);
  const sums = new Map<string, number>();
  for (const { waiting } of queues) {
    const end = waiting.findIndex((counted) => byTerm(counted, last) > 0);
    for (const [term, count] of waiting.splice(0, end < 0 ? waiting.length : end)) {
      sums.set(term, (sums.get(term) ?? 0) + count);
    }
  }
  return [...sums].sort(byTerm);
}
