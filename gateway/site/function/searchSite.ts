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
    pages: await Promise.all(hits.map(({ fields }) => describePage(site, matching, String(fields.page)))),
    types: counts.sort((a, b) => b.count - a.count),
    interpretation: interpretation?.corrected.length || interpretation?.dropped.length ? interpretation : undefined,
    next: pageInfo.hasNextPage ? offset + hits.length : undefined,
  };
}

async function describePage(site: Searchable, matching: SearchRequest, url: string): Promise<FoundPage> {
  const { hits } = await site.search({
    ...matching,
    // Under a filter, the words could be read otherwise than they were for the whole site.
    select: { page: [url] },
    limit: SECTIONS_SHOWN,
    count: false,
    highlight: { fields: ['title', 'heading', 'content'], size: 180 },
  });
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
