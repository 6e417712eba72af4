import type { Catalog } from '../catalog/Catalog.js';
import type { Config } from '../config/Config.js';
import type { Followers } from '../copies/Followers.js';
import type { Lane } from '../graphql/Context.js';
import type { Admission } from './Admission.js';
import type { BodyReader } from './BodyReader.js';
import type { Body } from './Exchange.js';
import type { Monitor } from './Monitor.js';
import type { Call } from './Route.js';

/** What the routes of one gateway share. */
export interface Services {
  config: Config;
  catalog: Catalog;
  monitor: Monitor;
  admission: Admission;
  bodies: BodyReader;
  followers: Followers;
}

/** Runs `work` in its turn among those of its kind for the index in the path. */
export function admitted<T>(
  { admission }: Services,
  call: Call,
  work: () => Promise<T>,
  kind: Lane['kind'] = 'read',
): Promise<T> {
  const { session, incoming, parts, record } = call;
  return admission.run(session.grant, incoming.signal, { kind, index: parts[0] ?? `/${record.route}` }, work);
}

/** Reads the body before it queues, so that a slow sender holds no place among the running. */
export function admittedWithBody<T>(services: Services, call: Call, work: (body: Body) => Promise<T>): Promise<T> {
  return services.bodies.withBody(call.incoming, (body) => admitted(services, call, () => work(body)));
}
