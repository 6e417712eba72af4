import { fragmentParts } from '../../../engine/highlight/fragmentParts.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Hit } from '../../../grammar/SearchResult.js';
import type { Searchable } from '../../../shards/Searchable.js';
import type { FoundPage, FoundSection, SiteAnswer } from './SiteAnswer.js';

export interface SiteQuery {
  q: string;
  types: string[];
  offset: number;
  limit: number;
}

const SECTIONS_SHOWN = 3;
const SECTIONS_AT_ONCE = 1000;
const MOST_TYPES = 30;
const TIMEOUT_MS = 5000;

/** The pages that match, best first, each with its best sections. */
export async function searchSite(site: Searchable, { q, types, offset, limit }: SiteQuery): Promise<SiteAnswer> {
  const matching: SearchRequest = { q, timeoutMs: TIMEOUT_MS };
  const {
    hits,
    groups = 0,
    aggregations,
    pageInfo,
    interpretation,
  } = await site.search({
    ...matching,
    ...{ distinct: 'page', fields: ['page'], offset, limit },
    select: types.length > 0 ? { type: types } : undefined,
    aggregations: {
      types: {
        type: 'terms',
        field: 'type',
        size: MOST_TYPES,
        aggregations: { pages: { type: 'cardinality', field: 'page' } },
      },
    },
  });
  const counts = (aggregations.types.buckets ?? []).map((bucket) => ({
    type: String(bucket.key),
    count: bucket.aggregations?.pages.value ?? 0,
  }));
  return {
    total: groups,
    pages: await describePages(
      site,
      matching,
      hits.map(({ fields }) => String(fields.page)),
    ),
    types: counts.sort((a, b) => b.count - a.count),
    interpretation: interpretation?.corrected.length || interpretation?.dropped.length ? interpretation : undefined,
    next: pageInfo.hasNextPage ? offset + hits.length : undefined,
  };
}

/** Two searches serve all the pages. They `select`, since under a filter the words could be read otherwise. */
async function describePages(site: Searchable, matching: SearchRequest, urls: string[]): Promise<FoundPage[]> {
  if (urls.length === 0) return [];
  const ids = await bestSections(site, matching, urls);
  const { hits } = await site.search({
    ...matching,
    select: { _id: ids },
    limit: ids.length,
    count: false,
    highlight: { fields: ['title', 'heading', 'content'], size: 180 },
  });
  const hitsIn = (url: string): Hit[] => hits.filter(({ fields }) => String(fields.page) === url);
  return urls.map((url) => pageOf(url, hitsIn(url)));
}

/** The ids of those that are shown. */
async function bestSections(site: Searchable, matching: SearchRequest, urls: string[]): Promise<string[]> {
  const request = { ...matching, select: { page: urls }, fields: ['page'], limit: SECTIONS_AT_ONCE, count: false };
  const counts = new Map<unknown, number>();
  const ids: string[] = [];
  let after: string | undefined;
  do {
    const { hits, pageInfo } = await site.search({ ...request, after });
    for (const { id, fields } of hits) {
      const count = counts.get(fields.page) ?? 0;
      counts.set(fields.page, count + 1);
      if (count < SECTIONS_SHOWN) ids.push(id);
    }
    after = pageInfo.hasNextPage ? pageInfo.endCursor : undefined;
  } while (after !== undefined && ids.length < urls.length * SECTIONS_SHOWN);
  return ids;
}

function pageOf(url: string, hits: readonly Hit[]): FoundPage {
  const [{ fields, highlights }] = hits;
  // Every section has the page's title, which is no reason to list them all.
  const sections = hits
    .map(sectionOf)
    .filter(({ heading, excerpt }, i) => i === 0 || `${heading}${excerpt}`.includes('<mark>'));
  return { url, title: highlights?.title?.[0] ?? '', type: textOf(fields.type), date: textOf(fields.date), sections };
}

function sectionOf({ fields, highlights }: Hit): FoundSection {
  const excerpt = highlights?.content?.[0] ?? '';
  const shown = fragmentParts(excerpt).reduce((text, part) => text + part.text, '');
  const content = textOf(fields.content) ?? '';
  return {
    url: String(fields.permalink ?? fields.page),
    heading: highlights?.heading?.[0],
    excerpt,
    cut: [!content.startsWith(shown), !content.endsWith(shown)],
  };
}

function textOf(value: unknown): string | undefined {
  return value === undefined || value === null ? undefined : String(value);
}
