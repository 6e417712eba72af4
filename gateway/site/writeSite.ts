import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { attempt } from '../../store/directory/Directory.js';
import { type IndexLocation, withLocation } from '../../store/IndexLocation.js';
import type { CommitSummary } from '../../store/upkeep/listSnapshots.js';

export interface SiteOptions {
  /** Where the page finds the function: a path or a URL. Default `/api/search`. */
  endpoint?: string;
}

export interface SiteReport extends CommitSummary {
  files: { path: string; bytes: number }[];
}

/** The function holds its bundle as text. Hosts refuse far smaller functions than a string could be. */
const LARGEST_BUNDLE = 256 * 2 ** 20;

/** Writes into `folder` the bundle of a site's index, a function that holds it, a search page and a preview server. */
export async function writeSite(from: IndexLocation, folder: string, options: SiteOptions = {}): Promise<SiteReport> {
  const { endpoint = '/api/search' } = options;
  const page = pageFor(endpoint);
  await withLocation(from, checkFields);
  const bundle = join(folder, 'search.calla');
  const summary = await writeBundle(from, bundle);
  if (summary.bytes > LARGEST_BUNDLE) {
    throw new CallaError(
      'LIMIT',
      `${bundle} is over 256 MB, too much for a function. Serve the index with calla serve.`,
    );
  }
  const files = Object.entries({
    'search.mjs': `const CALLA_BUNDLE = '${readFileSync(bundle, 'base64')}';\n${built('function.js')}`,
    'search.html': page,
    'preview.mjs': `const CALLA_ENDPOINT = ${JSON.stringify(endpoint)};\n${built('preview.js')}`,
  }).map(([name, text]) => {
    const path = join(folder, name);
    attempt('write', path, () => writeFileSync(path, text));
    return { path, bytes: Buffer.byteLength(text) };
  });
  return { ...summary, files: [{ path: bundle, bytes: summary.bytes }, ...files] };
}

/** Opens the index as the function will, without plugins. */
async function checkFields(location: IndexLocation): Promise<void> {
  const index = await openIndex(location, { readOnly: true }).catch((cause) => {
    if (!(cause instanceof CallaError) || cause.code !== 'MISSING_PLUGIN') throw cause;
    const message = 'This index needs a plugin, which a function cannot carry. Index the site with built-in analyzers.';
    throw new CallaError('MISSING_PLUGIN', message, { cause });
  });
  const fields = await index.fields().finally(() => index.close());
  if (fields.some(({ name, column, stored, indexed }) => name === 'page' && column && stored && indexed)) return;
  throw new CallaError(
    'BAD_SCHEMA',
    `"${index.name}" is not the index of a site: it has no keyword field "page". Load HTML pages or Hugo's JSON into it.`,
  );
}

/** One file, whose policy admits its own script and style by their hashes, and nothing else. */
function pageFor(endpoint: string): string {
  const isRemote = /^https?:\/\//i.test(endpoint);
  if (!/^[\w/.~%:@+-]+$/.test(endpoint) || !(isRemote ? URL.canParse(endpoint) : /^(?!\/\/)[^:]+$/.test(endpoint))) {
    throw new CallaError(
      'BAD_CONFIG',
      `"${endpoint}" cannot be the endpoint. Give a path or an http(s) URL, with no query.`,
    );
  }
  const [script, style] = [built('page.js'), built('page.css')];
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src 'self' ${hash(style)}`,
    "img-src 'self' data:",
    `connect-src ${isRemote ? new URL(endpoint).origin : "'self'"}`,
    "base-uri 'none'",
  ].join('; ');
  const parts: Record<string, string> = {
    policy,
    endpoint,
    style: `<style>${style}</style>`,
    script: `<script type="module">${script}</script>`,
  };
  return built('page.html').replace(/(?:<!-- )?%(\w+)%(?: -->)?/g, (_, name) => parts[name]);
}

function built(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`#dist/gateway/site/built/${name}`), 'utf8');
}
