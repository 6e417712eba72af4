import { refuseFiles } from '../../../engine/schema/inlineFiles.js';
import type { Schema } from '../../../engine/schema/Schema.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { indexExists } from '../../../store/IndexLocation.js';
import { checkName } from '../../catalog/names.js';
import type { WriteTarget } from '../../catalog/WriteTarget.js';
import type { Input } from '../../files/bytes/findSources.js';
import { type LoadFilesOptions, loadFiles, loadInBatches } from '../../files/loadFiles.js';
import type { Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route, searchParamsOf } from '../Route.js';
import { type Readers, readParameters } from '../readParameters.js';
import { admitted, type Services } from '../Services.js';

interface UploadParameters extends LoadFilesOptions {
  /** The field that holds the ids. */
  id?: string;
  skipBad?: boolean;
}

const UPLOAD_PARAMETERS: Readers<UploadParameters> = {
  name: 'text',
  format: 'text',
  encoding: 'text',
  key: 'text',
  delimiter: 'text',
  headerLine: 'number',
  decimal: 'text',
  dateOrder: 'text',
  skipBad: 'flag',
  id: 'text',
  schema: 'json',
  shards: 'number',
  replace: 'flag',
};

const BAD_ROWS_SHOWN = 20;

interface Loaded {
  documents: number;
  skipped: number;
  warnings: string[];
}

/** `POST /indexes/NAME/documents`: the body is a file in any format that `calla index` reads. */
export function uploadRoute(services: Services): Route {
  const { catalog, config, bodies } = services;

  async function upload({ session, incoming, parts: [index] }: Call): Promise<Reply> {
    const { name = 'upload', id, skipBad, ...given } = readParameters(searchParamsOf(incoming), UPLOAD_PARAMETERS);
    const schema: Schema | undefined = id === undefined ? given.schema : { ...given.schema, id };
    refuseFiles(schema);
    session.grant.requireIndex(checkName(index));
    // Where file names ignore case, a folder can answer to a name that the catalog does not list.
    const isNew = session.grant.terms.role === 'admin' && !catalog.find(index) && !indexExists(catalog.pathOf(index));
    if (schema || given.shards !== undefined || given.replace) session.requireAdmin(index);
    const target = isNew ? undefined : session.writeTarget(index);

    const badRows: string[] = [];
    const inputs = [{ name, stream: bodies.upload(incoming) }];
    const options: LoadFilesOptions = {
      ...given,
      schema,
      limits: config.limits,
      plugins: config.plugins,
      ...session.grant.guarding,
      signal: incoming.signal,
      onBadRow: skipBad ? ({ message }) => badRows.length < BAD_ROWS_SHOWN && badRows.push(message) : undefined,
    };
    const { documents, skipped, warnings } = await load(index, target, inputs, options);
    return jsonReply({ index, documents, skipped, badRows, warnings });
  }

  async function load(
    index: string,
    target: WriteTarget | undefined,
    inputs: Input[],
    options: LoadFilesOptions,
  ): Promise<Loaded> {
    if (target === undefined) return loadFiles(catalog.pathOf(index), inputs, options).finally(() => catalog.refresh());
    const { localIndex } = target;
    if (localIndex !== undefined) return catalog.use(localIndex, (open) => loadFiles(open, inputs, options));
    if (options.schema || options.shards !== undefined || options.replace) {
      throw new CallaError(
        'UNSUPPORTED',
        `"${index}" is not one local index. Leave out id, schema, shards and replace.`,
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
