import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import type { Schema } from '../../../engine/schema/Schema.js';
import { CallaError } from '../../../grammar/CallaError.js';
import * as is from '../../../grammar/Input.js';
import type { Query } from '../../../grammar/Query.js';
import { hasCode } from '../../../store/directory/Directory.js';
import type { Item } from '../../../store/Write.js';
import { overGatewayLimit } from '../../config/Config.js';
import type { Lane } from '../../graphql/Context.js';
import type { Subscriptions } from '../../graphql/subscriptions/Subscriptions.js';
import { decodeNarrowing, HEARTBEAT_MS, NARROWING_HEADER, type RelayCall, type Status } from '../../relay/protocol.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route } from '../Route.js';
import { admitted, type Services } from '../Services.js';

type Handler = (call: Call) => Promise<Reply>;

const object = is.satisfying('an object', is.isRecord);
const item = { where: is.string, action: is.string };
const ITEMS: Record<Item['action'], is.Check> = {
  index: is.shape(item, { id: is.string, document: is.anything }),
  create: is.shape(item, { id: is.string, document: is.anything }),
  update: is.shape({ ...item, id: is.string, fields: object }, { upsert: is.anything }),
  delete: is.shape({ ...item, id: is.string }),
};

function checkItem(value: unknown): void {
  object(value);
  const { action } = value as Item;
  is.oneOf(...Object.keys(ITEMS))(action);
  ITEMS[action](value);
}

/** What reading a file takes. The rest of a schema, such as its synonyms and constants, is for admins. */
function outlineOf({ id, dynamic, fields = {} }: Schema): Schema {
  const outlines = Object.entries(fields).map(([name, { type, format, from }]) => [
    name,
    { type, format, from: type === 'geo' ? from : undefined },
  ]);
  return { id, dynamic, fields: Object.fromEntries(outlines) };
}

/** Serves what a front gateway passes on, under its key and that of its caller. `relay/protocol.ts` has the rest. Most calls are those of the `plain` routes. */
export function relayRoute(services: Services, subscriptions: Subscriptions, plain: readonly Route[]): Route {
  const { config, bodies, monitor, followers } = services;
  const { limits } = config;

  function posted<Body>(
    kind: Lane['kind'],
    check: is.Check,
    work: (call: Call, body: Body) => Promise<Reply>,
  ): Handler {
    return (call) =>
      bodies.withBody(call.incoming, (bytes) => {
        const run = (): Promise<Reply> => {
          const body = parseJsonBody(bytes);
          is.checkInput('body', body, check);
          return work(call, body as Body);
        };
        return admitted(services, call, run, kind);
      });
  }

  const targetOf = ({ session, parts: [index] }: Call) => session.writeTarget(index);

  /** It never waits in the queue, so that a busy gateway is not taken for a dead one. */
  async function status(call: Call): Promise<Reply> {
    const lags = followers.lags();
    const behind = call.session.members(call.parts[0]).flatMap(({ name }) => lags.get(name) ?? []);
    const answer: Status = { lagMs: behind.length > 0 ? Math.max(...behind) : undefined };
    try {
      await targetOf(call).check();
    } catch (error) {
      // A refusal is this call's answer, and no error to count.
      if (!hasCode(error, 'READ_ONLY') && !hasCode(error, 'FORBIDDEN') && !hasCode(error, 'UNSUPPORTED')) throw error;
      answer.refusal = (error as CallaError).toJSON();
    }
    return jsonReply(answer);
  }

  async function items(call: Call, body: { items: Item[] }): Promise<Reply> {
    if (body.items.length > limits.bulkActions) throw overGatewayLimit(limits, 'bulkActions', 'The number of items');
    const outcomes = await targetOf(call).writeEach(body.items);
    const errors = new Set(outcomes.flatMap((outcome) => ('error' in outcome ? [outcome.error] : [])));
    const disclosed = new Map(Array.from(errors, (error) => [error, monitor.disclose(error).toJSON()]));
    return jsonReply(outcomes.map((each) => ('error' in each ? { ...each, error: disclosed.get(each.error) } : each)));
  }

  async function subscribe({ session, parts: [index], incoming }: Call, { query }: { query: Query }): Promise<Reply> {
    const subscriber = await subscriptions.open(session, index, query, incoming.signal);
    let heartbeat: NodeJS.Timeout;
    const body = new ReadableStream<Uint8Array>({
      start(controller) {
        controller.enqueue(Buffer.from('\n'));
        heartbeat = setInterval(
          () => controller.desiredSize === 1 && controller.enqueue(Buffer.from('\n')),
          HEARTBEAT_MS,
        );
        heartbeat.unref();
      },
      async pull(controller) {
        const { done, value } = await subscriber.next();
        if (done) {
          clearInterval(heartbeat);
          return controller.close();
        }
        const event = value instanceof Error ? { error: monitor.disclose(value).toJSON() } : value;
        controller.enqueue(Buffer.from(`${stringifyExactly(event)}\n`));
      },
      cancel() {
        clearInterval(heartbeat);
        subscriber.end();
      },
    });
    return { status: 200, headers: { 'content-type': 'application/jsonl', 'x-accel-buffering': 'no' }, body };
  }

  const plainly = (end: string) => plain.find(({ path }) => path.test(`/indexes/name/${end}`))?.methods.POST as Handler;
  const handlers: Record<RelayCall, Handler> = {
    status,
    schema: posted('read', object, async (call) => {
      const target = targetOf(call);
      await target.check();
      return jsonReply(outlineOf(await target.schema()));
    }),
    write: plainly('write'),
    items: posted('write', is.shape({ items: is.listOf(checkItem) }), items),
    update: plainly('update-by-query'),
    delete: plainly('delete-by-query'),
    upload: plainly('documents'),
    subscribe: posted('read', is.shape({ query: object }), subscribe),
  };

  async function post(call: Call): Promise<Reply> {
    const [, name] = call.parts;
    if (!Object.hasOwn(handlers, name))
      throw new CallaError('UNSUPPORTED', `This gateway relays no "${name}". Upgrade it.`);
    const session = call.session.narrowed(decodeNarrowing(call.incoming.header(NARROWING_HEADER), limits));
    return handlers[name as RelayCall]({ ...call, session });
  }

  return { name: 'relay', path: /^\/indexes\/([^/]+)\/relay\/(\w+)$/, methods: { POST: post } };
}
