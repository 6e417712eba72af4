import { refuseFiles } from '../../../engine/schema/inlineFiles.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { indexExists } from '../../../store/IndexLocation.js';
import { checkName } from '../../catalog/names.js';
import type { Writes } from '../../catalog/WriteTarget.js';
import type { FileInput } from '../../files/bytes/findSources.js';
import { type LoadFilesOptions, loadFiles, loadInBatches } from '../../files/loadFiles.js';
import { RemoteWrites } from '../../relay/RemoteWrites.js';
import type { Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route, searchParamsOf } from '../Route.js';
import { readParameters } from '../readParameters.js';
import { admitted, type Services } from '../Services.js';
import type { Uploaded } from './Uploaded.js';
import { unlessStalled } from './unlessStalled.js';
import { UPLOAD_PARAMETERS } from './uploadParameters.js';

const BAD_ROWS_SHOWN = 1000;

type Loaded = Omit<Uploaded, 'index' | 'badRows'>;

/** Whether the options decide what the index is, and not only how the file is read. */
function shapesIndex({ schema, id, shards, replace }: LoadFilesOptions): boolean {
  return Boolean(schema || replace) || id !== undefined || shards !== undefined;
}

/** `POST /indexes/NAME/documents`: the body is a file in any format that `calla index` reads. */
export function uploadRoute(services: Services): Route {
  const { admission, catalog, config, bodies } = services;

  async function upload({ session, incoming, parts: [index] }: Call): Promise<Reply> {
    const { name = 'upload', noId, skipBad, ...given } = readParameters(searchParamsOf(incoming), UPLOAD_PARAMETERS);
    if (noId && given.id !== undefined) throw new CallaError('BAD_QUERY', 'Give "id" or "noId", and not both.');
    if (noId) given.id = false;
    refuseFiles(given.schema);
    session.grant.requireIndex(checkName(index));
    // Where file names ignore case, a folder can answer to a name that the catalog does not list.
    const isNew = session.grant.terms.role === 'admin' && !catalog.find(index) && !indexExists(catalog.pathOf(index));
    if (shapesIndex(given)) session.requireAdmin(index);
    const target = isNew ? undefined : session.writeTarget(index);
    const isWanted = (): boolean => admission.holdsUpUploads(session.grant, index);
    const stream = unlessStalled(bodies.upload(incoming), config.limits, isWanted);
    if (target instanceof RemoteWrites) {
      const report = await target.upload(searchParamsOf(incoming), stream, incoming.signal);
      return jsonReply({ ...report, index });
    }

    const badRows: string[] = [];
    const inputs = [{ name, stream }];
    const options: LoadFilesOptions = {
      ...given,
      limits: config.limits,
      plugins: config.plugins,
      embedders: config.embedders,
      ...session.grant.guarding,
      signal: incoming.signal,
      onBadRow: skipBad ? ({ message }) => badRows.length < BAD_ROWS_SHOWN && badRows.push(message) : undefined,
    };
    const { documents, replaced, skipped, warnings } = await load(index, target, inputs, options);
    return jsonReply({ index, documents, replaced, skipped, badRows, warnings });
  }

  async function load(
    index: string,
    target: Writes | undefined,
    inputs: FileInput[],
    options: LoadFilesOptions,
  ): Promise<Loaded> {
    if (target === undefined) return loadFiles(catalog.pathOf(index), inputs, options).finally(() => catalog.refresh());
    const { localIndex } = target;
    if (localIndex !== undefined) return catalog.use(localIndex, (open) => loadFiles(open, inputs, options));
    if (shapesIndex(options)) {
      throw new CallaError(
        'UNSUPPORTED',
        `"${index}" is not one local index. Leave out id, noId, schema, shards and replace.`,
      );
    }
    return loadInBatches(target, inputs, options);
  }

  async function post(call: Call): Promise<Reply> {
    call.session.grant.requireRole('write');
    return admitted(services, call, () => upload(call), 'upload');
  }

  return { name: 'upload', path: /^\/indexes\/([^/]+)\/documents$/, methods: { POST: post } };
}
