// The module that `calla bundle --site` writes as preview.mjs: node preview.mjs [SITE_FOLDER], on $PORT or 4001.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

/** Where the page looks for the function. writeSite.ts puts it before this code. */
declare const CALLA_ENDPOINT: string;

const PAGE = '/search.html';
const TYPES = new Map(
  Object.entries({
    '.html': 'text/html; charset=utf-8',
    '.css': 'text/css',
    '.js': 'text/javascript',
    '.svg': 'image/svg+xml',
  }),
);

const [folder] = process.argv.slice(2);
const search: (request: Request) => Promise<Response> = (await import(new URL('search.mjs', import.meta.url).href))
  .default;

async function respond(target: string, method: string | undefined): Promise<Response> {
  const url = new URL(`http://localhost${target}`);
  if (url.pathname === new URL(CALLA_ENDPOINT, url.origin).pathname) return search(new Request(url, { method }));
  if (url.pathname === PAGE) return fileResponse(new URL(`.${PAGE}`, import.meta.url), PAGE);
  const path = decodeURIComponent(url.pathname).replace(/\/$/, '/index.html');
  // Neither a parent folder nor a hidden file is served.
  if (folder === undefined || /[\\/]\./.test(path)) throw new Error('Not served');
  return fileResponse(join(folder, path), path);
}

async function fileResponse(file: string | URL, name: string): Promise<Response> {
  const type = TYPES.get(extname(name));
  return new Response(await readFile(file), { headers: type ? { 'content-type': type } : {} });
}

const server = createServer(async ({ url = '/', method }, reply) => {
  const missing = (): Response => new Response(`Nothing is here. The search page is at ${PAGE}.`, { status: 404 });
  const response = await respond(url, method).catch(missing);
  reply.writeHead(response.status, { ...Object.fromEntries(response.headers), 'cache-control': 'no-store' });
  reply.end(Buffer.from(await response.arrayBuffer()));
});
server.on('error', ({ message }) => {
  console.error(`${message}. Set PORT to another number.`);
  process.exitCode = 1;
});
server.listen(Number(process.env.PORT ?? 4001), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}${PAGE}`);
});
