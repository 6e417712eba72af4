import { readFileSync } from 'node:fs';
import { ownRequire } from '../../store/threads/packageFiles.js';

export interface Asset {
  body: Uint8Array<ArrayBuffer>;
  headers: Record<string, string>;
}

/** With Trusted Types and no policy to make them, the browser itself refuses to turn a string into markup. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html; charset=utf-8' }],
  ['/console.js', { name: 'console.js', type: 'text/javascript; charset=utf-8' }],
  ['/console-chart.js', { name: 'console-chart.js', type: 'text/javascript; charset=utf-8' }],
  ['/console.css', { name: 'console.css', type: 'text/css; charset=utf-8' }],
  ['/console.svg', { name: 'console.svg', type: 'image/svg+xml' }],
]);

const bodies = new Map<string, Buffer<ArrayBuffer>>();

/** @internal A file that `build.mjs` wrote. */
export function builtFile(name: string): Buffer<ArrayBuffer> {
  const body = bodies.get(name) ?? readFileSync(ownRequire().resolve(`#dist/gateway/console/built/${name}`));
  bodies.set(name, body);
  return body;
}

/** The file of the console that is served at `path`. */
export function consoleAsset(path: string): Asset | undefined {
  const file = FILES.get(path);
  if (file === undefined) return undefined;
  return {
    body: builtFile(file.name),
    headers: {
      'content-type': file.type,
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'cache-control': 'no-cache',
      'referrer-policy': 'same-origin',
    },
  };
}
