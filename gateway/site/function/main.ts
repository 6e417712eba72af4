// The module that `calla bundle --site` writes as search.mjs, in the shapes that hosts look for.
import { createSiteSearch } from './createSiteSearch.js';

/** The bundle in Base64. writeSite.ts puts it before this code. */
declare const CALLA_BUNDLE: string;

const search = createSiteSearch(() => Buffer.from(CALLA_BUNDLE, 'base64'));

export const GET = search;

export default Object.assign(search, { fetch: search });
