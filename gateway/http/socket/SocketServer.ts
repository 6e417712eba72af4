import type { IncomingMessage } from 'node:http';
import { handleProtocols } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { toJson } from '../../../grammar/toJson.js';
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

  accept(...[request, socket, head]: Upgrade): void {
    this.server.options.maxPayload = this.services.config.limits.bodyBytes;
    this.server.handleUpgrade(request, socket, head, (webSocket) => {
      const connection = new Connection(this.services, webSocket, request);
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

  private judge(request: IncomingMessage, verdict: Verdict): void {
    const { router, monitor } = this.services;
    try {
      router.checkUpgrade(new NodeIncoming(request));
    } catch (cause) {
      const error = monitor.disclose(cause);
      const body = toJson({ errors: [graphqlErrorOf(error)] });
      verdict(false, statusOf(error), body, { 'Content-Type': JSON_TYPE, ...headersOf(error) });
      return;
    }
    verdict(true);
  }
}
