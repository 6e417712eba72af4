import { CallaError } from '../../../grammar/CallaError.js';
import type { Query } from '../../../grammar/Query.js';
import { validateQuery } from '../../../grammar/validateQuery.js';
import { isWithinShare } from '../../../shards/fairShare.js';
import type { Session } from '../../access/Session.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { Subscriber } from './Subscriber.js';

/** The open subscriptions of a gateway. */
export class Subscriptions {
  /** Each with its holder. */
  private readonly subscribers = new Map<Subscriber, string | undefined>();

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
    const { holder } = session.grant;
    const held = [...this.subscribers.values()].filter((each) => each === holder).length;
    if (holder !== undefined && !isWithinShare(held, limits.subscriptions - this.subscribers.size)) {
      throw new CallaError(
        'BUSY',
        `This key or token has ${held} subscriptions open, which is its share of limits.subscriptions.`,
      );
    }
    validateQuery(asked, limits);
    const onEnd = (): boolean => this.subscribers.delete(subscriber);
    const subscriber: Subscriber = new Subscriber({ catalog: this.catalog, session, expression, asked, signal, onEnd });
    this.subscribers.set(subscriber, holder);
    await subscriber.start();
    return subscriber;
  }

  close(): void {
    const reason = new CallaError('CLOSED', 'The gateway is stopping. Subscribe again.');
    for (const subscriber of this.subscribers.keys()) subscriber.end(reason);
  }
}
