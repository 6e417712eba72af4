import type { IncomingMessage } from 'node:http';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { CallaError } from '../../../grammar/CallaError.js';
import { toJson } from '../../../grammar/toJson.js';
import { isWithinShare } from '../../../shards/fairShare.js';
import { graphqlErrorOf } from '../../graphql/plugins/useDisclosure.js';
import { headersOf, statusOf } from '../HttpError.js';
import { JSON_TYPE } from '../Route.js';
import { NodeIncoming } from '../respondOnNode.js';
import { Connection } from './Connection.js';
import type { SocketServices } from './Operation.js';
import type { Upgrade } from './upgradeOnNode.js';

/** How long a client has to agree to a close. The types of `ws` lack this option. */
const CLOSING = { closeTimeout: 5000 };

type Verdict = (isTaken: boolean, status?: number, body?: string, headers?: Record<string, string>) => void;

/** GraphQL over WebSockets, in the protocol `graphql-transport-ws`. */
export class SocketServer {
  private readonly connections = new Set<Connection>();
  private readonly server: WebSocketServer;

  constructor(private readonly services: SocketServices) {
    this.server = new WebSocketServer({
      ...CLOSING,
      noServer: true,
      clientTracking: false,
      handleProtocols,
      verifyClient: ({ req }, verdict) => this.judge(req, verdict),
    });
  }

  get size(): number {
    return this.connections.size;
  }

  accept(...[request, socket, head]: Upgrade): void {
    this.server.options.maxPayload = this.services.config.limits.bodyBytes;
    this.server.handleUpgrade(request, socket, head, (webSocket) => {
      const connection = new Connection(this.services, webSocket, request, (holder) => this.requireShare(holder));
      this.connections.add(connection);
      void connection.closed.then(() => this.connections.delete(connection));
    });
  }

  /** Resolves when every connection has finished its operations and closed. */
  async drain(): Promise<void> {
    await Promise.all(Array.from(this.connections, (connection) => connection.drain()));
  }

  terminate(): void {
    for (const connection of this.connections) connection.terminate();
  }

  /** The socket that asks is open already, and has no holder yet. */
  private requireShare(holder: string): void {
    const held = [...this.connections].filter((connection) => connection.holder === holder).length;
    if (isWithinShare(held, this.services.config.limits.sockets - (this.size - 1))) return;
    throw new CallaError('BUSY', `This key or token has ${held} sockets open, which is its share of limits.sockets.`);
  }

  private judge(request: IncomingMessage, verdict: Verdict): void {
    const { router, monitor, config } = this.services;
    try {
      router.checkUpgrade(new NodeIncoming(request));
      if (this.size >= config.limits.sockets) {
        throw new CallaError('BUSY', `${this.size} WebSockets are open. The setting is limits.sockets.`);
      }
    } catch (cause) {
      const error = monitor.disclose(cause);
      const body = toJson({ errors: [graphqlErrorOf(error)] });
      verdict(false, statusOf(error), body, { 'Content-Type': JSON_TYPE, ...headersOf(error) });
      return;
    }
    verdict(true);
  }
}
