import { existsSync } from 'node:fs';
import { join } from 'node:path';
import querystring from 'node:querystring';

const ORIGIN = /^(https?:)?\/\/[^/]+/i;

/** A built site, served under the path that it will have once it is deployed. */
export class SiteFolder {
  private readonly origin: string | undefined;
  private readonly base: string;

  /** An index does not keep its base URL. It is the start of `addresses` without which most of them name a file. */
  constructor(
    private readonly folder: string,
    addresses: string[],
  ) {
    this.origin = ORIGIN.exec(addresses.at(0) ?? '')?.[0];
    const paths = addresses.map((address) => `/${address.replace(ORIGIN, '').replace(/^\.?\//, '')}`);
    const bases = [...(paths.at(0) ?? '/').matchAll(/\//g)].map(({ input, index }) => input.slice(0, index + 1));
    const found = (base: string): number => paths.filter((path) => existsSync(this.under(base, path) ?? '')).length;
    this.base = bases.reduce((best, base) => (found(base) > found(best) ? base : best));
  }

  fileAt(path: string): string | undefined {
    return this.under(this.base, path) ?? this.under('/', path);
  }

  /** A link to the deployed site, as a link to this copy of it. */
  localLink(address: string): string {
    return this.origin && address.startsWith(`${this.origin}/`) ? address.slice(this.origin.length) : address;
  }

  /** Neither a parent folder nor a hidden file is served. */
  private under(base: string, path: string): string | undefined {
    if (!path.startsWith(base)) return undefined;
    const name = querystring.unescape(path.slice(base.length - 1)).replace(/\/$/, '/index.html');
    return /[\\/]\./.test(name) ? undefined : join(this.folder, name);
  }
}
