import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Cluster } from './Cluster.js';

interface Greeting {
  version?: { distribution?: string; number?: string; lucene_version?: string };
  tagline?: string;
}

/** OpenSearch 1 has Lucene 8, and each major version since has had the next. */
const LUCENE_AHEAD = 7;

/** The major version of OpenSearch. Throws `UNSUPPORTED` if the cluster is something else. */
export async function majorVersion(cluster: Cluster, deadline: Deadline): Promise<number> {
  const { version = {}, tagline = '' } = await cluster.request<Greeting>({ method: 'GET', path: '/' }, deadline);
  const { distribution, number = '', lucene_version = '' } = version;
  if (distribution === 'opensearch') return Number.parseInt(number, 10);
  // With `compatibility.override_main_response_version`, it names no distribution and gives its number as 7.10.2.
  if (tagline.includes('OpenSearch')) return Number.parseInt(lucene_version, 10) - LUCENE_AHEAD;
  const what = lucene_version === '' ? 'some other server' : `Elasticsearch ${number}`;
  throw new CallaError(
    'UNSUPPORTED',
    `The cluster of "${cluster.member}" is ${what}, and not OpenSearch. Correct its "urls".`,
  );
}
