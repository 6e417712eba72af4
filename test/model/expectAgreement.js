import { expect } from 'vitest';
import { SEED } from '../support/seed.js';
import { shrink } from './shrink.js';

const hitsOf = ({ hits }) => hits.map(({ id, score }) => ({ id, score }));

/** The parts of a `SearchResult` that the model gives too. */
export function summaryOf(result) {
  const { total, groups, maxScore, pageInfo, aggregations, table } = result;
  return { total, groups, maxScore, hits: hitsOf(result), hasNextPage: pageInfo.hasNextPage, aggregations, table };
}

/** Runs `verify(request)`. If that throws, it throws for the simplest request that fails in the same way. */
async function verifyOrShrink(request, verify) {
  const failureOf = (candidate) =>
    verify(candidate).then(
      () => undefined,
      (error) => error,
    );
  const kindOf = (error) => (error?.name === 'AssertionError' ? error.name : error?.message);
  const failure = await failureOf(request);
  if (failure === undefined) return;
  const simplest = await shrink(request, async (candidate) => kindOf(await failureOf(candidate)) === kindOf(failure));
  const error = (await failureOf(simplest)) ?? failure;
  error.message = `CALLA_SEED=${SEED} replays this, shrunk to ${JSON.stringify(simplest)}\n${error.message}`;
  throw error;
}

/** Expects of an index or alias the model's hits, order, counts and aggregations, and its scores to the last bit. */
export function expectAgreement(searchable, model, request) {
  return verifyOrShrink(request, async (asked) => {
    const expected = model.search(asked);
    expect(summaryOf(await searchable.search(asked))).toEqual(expected);
  });
}

/** Follows cursors from the first page to the last and back, and expects each page to be the model's. */
export function expectPages(searchable, model, request, limit) {
  return verifyOrShrink({ ...request, offset: undefined, limit }, async (asked) => {
    const { hits, ...whole } = model.search({ ...asked, limit: Number.POSITIVE_INFINITY });
    const expectPage = async (cursor, start, end) => {
      const page = await searchable.search({ ...asked, limit, ...cursor });
      expect(summaryOf(page)).toEqual({ ...whole, hits: hits.slice(start, end), hasNextPage: end < hits.length });
      expect(page.pageInfo.hasPreviousPage).toBe(start > 0);
      return page.pageInfo;
    };
    let page = await expectPage({}, 0, limit);
    for (let start = limit; start < hits.length; start += limit) {
      page = await expectPage({ after: page.endCursor }, start, start + limit);
    }
    await expectPage({ before: 'end' }, Math.max(0, hits.length - limit), hits.length);
    // Going back from the very last hit cuts the pages in other places.
    let before = page.endCursor;
    for (let end = hits.length - 1; end > 0; end -= limit) {
      before = (await expectPage({ before }, Math.max(0, end - limit), end)).startCursor;
    }
  });
}
