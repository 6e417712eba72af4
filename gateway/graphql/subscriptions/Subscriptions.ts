import { CallaError } from '../../../grammar/CallaError.js';
import type { Query } from '../../../grammar/Query.js';
import { validateQuery } from '../../../grammar/validateQuery.js';
import type { Session } from '../../access/Session.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { Subscriber } from './Subscriber.js';

/** The open subscriptions of a gateway. */
export class Subscriptions {
  private readonly subscribers = new Set<Subscriber>();

  constructor(private readonly catalog: Catalog) {}

  get size(): number {
    return this.subscribers.size;
  }

  /** Every document written after this resolves is seen. */
  async open(session: Session, expression: string, asked: Query, signal: AbortSignal): Promise<Subscriber> {
    const { limits } = this.catalog.config;
    if (this.subscribers.size >= limits.subscriptions) {
      throw new CallaError(
        'BUSY',
        `${limits.subscriptions} subscriptions are open. The setting is limits.subscriptions.`,
      );
    }
    validateQuery(asked, limits);
    const { filter } = session.grant;
    const query: Query = filter === undefined ? asked : { type: 'bool', filter: [filter, asked] };
    const onEnd = (): boolean => this.subscribers.delete(subscriber);
    const subscriber: Subscriber = new Subscriber({ catalog: this.catalog, session, expression, query, signal, onEnd });
    this.subscribers.add(subscriber);
    await subscriber.start();
    return subscriber;
  }

  close(): void {
    const reason = new CallaError('CLOSED', 'The gateway is stopping. Subscribe again.');
    for (const subscriber of this.subscribers) subscriber.end(reason);
  }
}
