import { CallaError } from '../../../grammar/CallaError.js';
import * as is from '../../../grammar/Input.js';
import { FolderDirectory } from '../../../store/directory/FolderDirectory.js';
import { commitStamp } from '../../../store/IndexLocation.js';
import { checkName, matchesPattern, NAME_PATTERN } from '../../catalog/names.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Body, Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route } from '../Route.js';
import { admittedWithBody, type Services } from '../Services.js';

/** Each holds the files of a commit open, deleted ones too, for as long as its receiver takes. */
const MOST_COPIES = 32;
const STALLED_MS = 60_000;

/** Lets other machines copy and follow the indexes of this one, file by file. */
export function copyRoutes(services: Services): Route[] {
  const { catalog } = services;
  let copies = 0;

  function folderOf({ session }: Call, name: string): string {
    session.grant.requireWholeIndexes();
    session.grant.requireIndex(name);
    if (catalog.entry(name, (other) => session.grant.sees(other)).kind === 'index') return catalog.pathOf(name);
    const remedy = 'Name an index of this gateway, or several by a pattern.';
    throw new CallaError('UNSUPPORTED', `"${name}" has no files of its own to copy. ${remedy}`);
  }

  async function stamps(call: Call): Promise<Reply> {
    const { grant } = call.session;
    const pattern = checkName(call.parts[0], NAME_PATTERN);
    grant.requireWholeIndexes();
    const matching = catalog.entries().filter(({ name, kind }) => kind === 'index' && matchesPattern(pattern, name));
    const names = pattern.includes('*')
      ? matching.map(({ name }) => name).filter((name) => grant.sees(name))
      : [pattern];
    return jsonReply(Object.fromEntries(names.map((name) => [name, commitStamp(folderOf(call, name))])));
  }

  async function copy(call: Call, body: Body): Promise<Reply> {
    const folder = folderOf(call, call.parts[0]);
    const asked = body.length > 0 ? parseJsonBody(body) : {};
    is.checkInput('body', asked, is.shape({}, { held: is.listOf(is.string) }));
    const [{ directoryOrigin }, { encodeOffer }] = await Promise.all([
      import('../../../store/copies/directoryOrigin.js'),
      import('../../../store/copies/gatewayOrigin.js'),
    ]);
    if (copies >= MOST_COPIES) throw new CallaError('BUSY', `${MOST_COPIES} copies are being sent. Try again shortly.`);
    copies++;
    const origin = directoryOrigin(new FolderDirectory(folder), 'refuse');
    const held = new Set((asked as { held?: string[] }).held);
    const stream = await new Promise<ReadableStream<Uint8Array>>((resolve, reject) => {
      origin
        .offer((offer) => lend(encodeOffer(offer, held), resolve), { signal: call.incoming.signal })
        .catch(reject)
        .finally(() => copies--);
    });
    return { status: 200, headers: { 'content-type': 'application/octet-stream' }, body: stream };
  }

  return [
    { name: 'commits', path: /^\/indexes\/([^/]+)\/commits$/, methods: { GET: stamps } },
    {
      name: 'copy',
      path: /^\/indexes\/([^/]+)\/copy$/,
      methods: { POST: (call) => admittedWithBody(services, call, (body) => copy(call, body)) },
    },
  ];
}

/** Gives `use` the chunks as a stream, and resolves once that has been read, given up, or left unread for too long. */
function lend(chunks: AsyncIterator<Uint8Array>, use: (stream: ReadableStream<Uint8Array>) => void): Promise<void> {
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout;
    const end = (): void => {
      clearTimeout(timer);
      resolve();
    };
    const stream = new ReadableStream<Uint8Array>({
      start(controller) {
        timer = setTimeout(() => {
          controller.error(new CallaError('TIMEOUT', 'The receiver of a copy has stopped reading.'));
          end();
        }, STALLED_MS).unref();
      },
      async pull(controller) {
        timer.refresh();
        const next = await chunks.next().catch((error) => {
          end();
          throw error;
        });
        if (!next.done) return controller.enqueue(next.value);
        end();
        controller.close();
      },
      cancel: end,
    });
    use(stream);
  });
}
