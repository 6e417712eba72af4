import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import type { Grant } from '../access/Grant.js';
import type { Session } from '../access/Session.js';
import type { Entry } from '../catalog/Listing.js';
import type { MemberHealth } from '../catalog/memberHealth.js';
import type { Config } from '../config/Config.js';
import type { FieldErrors } from './FieldErrors.js';
import type { Pace } from './Pace.js';
import type { Reads } from './Reads.js';
import type { Subscriptions } from './subscriptions/Subscriptions.js';

/** What all requests share. */
export interface Shared {
  limits: Config['limits'];
  subscriptions: Subscriptions;
  healthOf(entry: Entry, grant: Grant): Promise<MemberHealth | undefined>;
}

/** Where a request queues: with those that do the same to the same index. */
export interface Lane {
  kind: 'read' | 'write' | 'upload';
  index: string;
}

/** Gives up a request's place, and resolves when it has one in `lane`. */
export type ChangeLane = (lane: Lane) => Promise<void>;

/** What a transport tells Yoga of an operation. */
export interface Caller {
  session: Session;
  /** Aborts when the client hangs up. */
  signal: AbortSignal;
  /** Whether it passes Yoga's HTTP hooks, as well as those of an operation. */
  isHttp: boolean;
  /** From a transport that holds the answer until it is written. Otherwise a query has its own while it runs. */
  memory?: RequestMemory;
  /** Set once it has been admitted. */
  changeLane?: ChangeLane;
}

/** What the resolvers of one operation share. */
export interface Context extends Caller, Shared {
  reads: Reads;
  /** A subscription has none: each of its events is a step. */
  pace?: Pace;
  /** Nor this: an event is one document. */
  fieldErrors?: FieldErrors;
}
