import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import type { Session } from '../access/Session.js';
import type { Config } from '../config/Config.js';
import type { Reads } from './Reads.js';
import type { Subscriptions } from './subscriptions/Subscriptions.js';

/** What all requests share. */
export interface Shared {
  limits: Config['limits'];
  subscriptions: Subscriptions;
}

/** What a transport tells Yoga of an operation. */
export interface Caller {
  session: Session;
  /** Aborts when the client hangs up. */
  signal: AbortSignal;
  /** Whether it passes Yoga's HTTP hooks, as well as those of an operation. */
  isHttp: boolean;
  /** From a transport that holds the answer until it is written. Otherwise a query has its own while it runs. */
  memory?: RequestMemory;
}

/** What the resolvers of one operation share. */
export interface Context extends Caller, Shared {
  reads: Reads;
}
