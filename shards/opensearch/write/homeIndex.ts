import { isDeepStrictEqual } from 'node:util';
import type { Mapping } from '../../../engine/schema/Mapping.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { majorVersion } from '../clusterVersion.js';
import type { HomeLayout } from '../layout/HomeLayout.js';
import { type CopyOrigin, indexBody, metaOf, nestedPaths, propertiesOf } from '../layout/homeMapping.js';
import { type Dsl, OpenSearchError } from '../replies.js';

/** Before version 3, BM25 had another constant factor, and scores would not merge with Calla's. */
const LEAST_VERSION = 3;

/** Makes the index for a schema, unless another writer has just done so. */
export async function createHome(
  index: ClusterIndex,
  mapping: Mapping,
  deadline: Deadline,
  origin?: CopyOrigin,
): Promise<void> {
  const body = indexBody(mapping, index.options, origin);
  const version = await majorVersion(index.cluster, deadline);
  if (version < LEAST_VERSION) {
    throw new CallaError(
      'UNSUPPORTED',
      `The cluster of "${index.name}" has version ${version}. Use OpenSearch ${LEAST_VERSION} or later.`,
    );
  }
  try {
    await index.request({ method: 'PUT', path: '', body }, deadline);
  } catch (error) {
    if (!(error instanceof OpenSearchError && error.types.includes('resource_already_exists_exception'))) throw error;
  }
}

/** Maps the dynamic fields that `grown` has and `layout` lacks, and the marks that it lacks. */
export async function addFields(
  index: ClusterIndex,
  layout: HomeLayout,
  grown: Mapping,
  marks: ReadonlySet<string>,
  deadline: Deadline,
): Promise<void> {
  const properties = propertiesOf(
    grown,
    grown.fields.filter(({ name }) => layout.mapping.field(name) === undefined),
  );
  for (const path of marks) if (!layout.marks.has(path)) properties[path] = { type: 'boolean' };
  if (Object.keys(properties).length > 0) await putMapping(index, { properties }, deadline);
}

export async function replaceSchema(
  index: ClusterIndex,
  layout: HomeLayout,
  mapping: Mapping,
  deadline: Deadline,
  origin: CopyOrigin = layout.meta,
): Promise<void> {
  const _meta = metaOf(mapping, origin);
  if (isDeepStrictEqual(_meta, metaOf(layout.mapping, layout.meta))) return;
  if (!isDeepStrictEqual(nestedPaths(mapping), nestedPaths(layout.mapping))) {
    const fault = `The OpenSearch member "${index.name}" cannot change its "nested" paths.`;
    throw new CallaError('BAD_SCHEMA', `${fault} Load the documents into a new index.`);
  }
  await putMapping(index, { _meta, properties: propertiesOf(mapping) }, deadline);
}

async function putMapping(index: ClusterIndex, body: Dsl, deadline: Deadline): Promise<void> {
  try {
    await index.request({ method: 'PUT', path: '/_mapping', body }, deadline);
  } catch (error) {
    const refused =
      error instanceof OpenSearchError &&
      error.code !== 'UNSUPPORTED' &&
      /illegal_argument|mapper_parsing/.test(error.types.join());
    throw refused ? new CallaError('BAD_SCHEMA', `${error.message} Load the documents into a new index.`) : error;
  }
}
