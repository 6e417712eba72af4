import { isIP } from 'node:net';
import { CallaError } from '../../grammar/CallaError.js';
import { matchesPattern } from '../catalog/names.js';
import type { Config } from '../config/Config.js';
import type { Incoming } from './Exchange.js';

/** Keeps the pages of other sites from using a browser's place on the network against the gateway. */
export class OriginPolicy {
  private readonly hosts: string[];
  private lastGoodHost: string | undefined;

  constructor(private readonly config: Pick<Config, 'host' | 'allowedHosts' | 'corsOrigins'>) {
    this.hosts = ['localhost', '*.localhost', config.host, ...config.allowedHosts].map((host) => host.toLowerCase());
  }

  /** A page whose own name was pointed at this address (DNS rebinding) still sends that name. */
  checkHost(incoming: Incoming): void {
    const host = incoming.header('host') ?? incoming.header(':authority');
    if (host === undefined || host === this.lastGoodHost) return;
    const name = host.replace(/:\d*$/, '').toLowerCase();
    if (isIP(name.replace(/^\[(.*)]$/, '$1')) === 0 && !this.hosts.some((pattern) => matchesPattern(pattern, name))) {
      throw new CallaError(
        'FORBIDDEN',
        `This gateway is not called ${JSON.stringify(name)}. If it should be, add the name to allowedHosts.`,
      );
    }
    this.lastGoodHost = host;
  }

  /** Any page may post a form anywhere. Its browser says where it came from; other clients say nothing. */
  checkOrigin(incoming: Incoming): void {
    if (incoming.method !== 'GET' && incoming.method !== 'HEAD') this.requireOwnSite(incoming);
  }

  /** A WebSocket starts as a GET, but no browser keeps its answers from the page that opened it. */
  requireOwnSite(incoming: Incoming): void {
    const origin = incoming.header('origin');
    const site = incoming.header('sec-fetch-site');
    if (site === 'same-origin' || site === 'none' || this.isListed(origin)) return;
    if (site === undefined && (origin === undefined || origin.split('://')[1] === incoming.header('host'))) return;
    throw new CallaError(
      'FORBIDDEN',
      'A page of another site may not call this gateway. If it should, add its origin to corsOrigins.',
    );
  }

  /** Credentials are never allowed: a key travels in a header, not in a cookie. */
  addCorsHeaders(incoming: Incoming, headers: Record<string, string>): void {
    if (this.config.corsOrigins.length === 0) return;
    headers.vary = headers.vary ? `${headers.vary}, origin` : 'origin';
    const origin = incoming.header('origin');
    if (origin === undefined || !this.isListed(origin)) return;
    headers['access-control-allow-origin'] = origin;
    headers['access-control-expose-headers'] = 'retry-after';
    if (incoming.method !== 'OPTIONS') return;
    headers['access-control-allow-methods'] = 'GET, POST, DELETE';
    headers['access-control-allow-headers'] = incoming.header('access-control-request-headers') ?? 'authorization';
    headers['access-control-max-age'] = '7200';
  }

  private isListed(origin: string | undefined): boolean {
    return origin !== undefined && this.config.corsOrigins.some((listed) => listed === '*' || listed === origin);
  }
}
