import { CallaError } from '../../../grammar/CallaError.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import type { Searchable } from '../../../shards/Searchable.js';
import { type SiteQuery, searchSite } from './searchSite.js';

const LONGEST_TEXT = 200;
const MOST_PAGES = 50;

/** The pages are public and the function takes no credentials, so any site may call it. */
const HEADERS = { 'access-control-allow-origin': '*', 'x-content-type-options': 'nosniff' };

/** Answers `GET ?q=words&type=guide&offset=10&limit=10`, at any path. The bundle is opened for the first request. */
export function createSiteSearch(readBundle: () => Uint8Array): (request: Request) => Promise<Response> {
  let site: Promise<Searchable> | undefined;
  return async ({ method, url }) => {
    if (method !== 'GET' && method !== 'HEAD') {
      const error = new CallaError('UNSUPPORTED', `This address does not take ${method}. Use GET, with ?q=words.`);
      return Response.json({ error }, { status: 405, headers: { ...HEADERS, allow: 'GET, HEAD' } });
    }
    try {
      const query = queryOf(new URL(url).searchParams);
      site ??= openIndex(readBundle(), { readOnly: true, refreshMs: 0 });
      const answer = await searchSite(await site, query);
      return Response.json(answer, { headers: { ...HEADERS, 'cache-control': 'public, max-age=300' } });
    } catch (error) {
      if (!(error instanceof CallaError)) throw error;
      const status = error.code === 'BAD_QUERY' || error.code === 'LIMIT' ? 400 : 500;
      return Response.json({ error }, { status, headers: HEADERS });
    }
  };
}

function queryOf(parameters: URLSearchParams): SiteQuery {
  const q = parameters.get('q') ?? '';
  if (q.length > LONGEST_TEXT) {
    throw new CallaError(
      'LIMIT',
      `A search may have ${LONGEST_TEXT} characters, and this has ${q.length}. Shorten it.`,
    );
  }
  const whole = (name: string, usual: number, most: number): number => {
    const given = parameters.get(name) || String(usual);
    if (/^\d+$/.test(given) && Number(given) <= most) return Number(given);
    throw new CallaError('BAD_QUERY', `${name} cannot be ${JSON.stringify(given)}. Give a whole number up to ${most}.`);
  };
  return {
    q,
    types: parameters.getAll('type'),
    offset: whole('offset', 0, 9000),
    limit: whole('limit', 10, MOST_PAGES),
  };
}
