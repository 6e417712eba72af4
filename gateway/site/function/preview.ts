// The module that `calla bundle --site` writes as preview.mjs: node preview.mjs [SITE_FOLDER], on $PORT or 4001.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import type { SiteAnswer } from './SiteAnswer.js';
import { SiteFolder } from './SiteFolder.js';

/** Where the page looks for the function. writeSite.ts puts it before this code. */
declare const CALLA_ENDPOINT: string;

const PAGE = '/search.html';
const HERE = 'http://localhost';
const ENDPOINT = new URL(CALLA_ENDPOINT, HERE).pathname;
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

const sample = (await (await search(new Request(`${HERE}?limit=50`))).json()) as Partial<SiteAnswer>;
const site = folder === undefined ? undefined : new SiteFolder(folder, sample.pages?.map(({ url }) => url) ?? []);

async function respond(target: string, method: string | undefined): Promise<Response> {
  const url = new URL(HERE + target);
  if (url.pathname === ENDPOINT) return withLocalLinks(await search(new Request(url, { method })));
  if (url.pathname === PAGE) return searchPage();
  const file = site?.fileAt(url.pathname);
  if (file === undefined) throw new Error('Not served');
  return fileResponse(await readFile(file), file);
}

/** It asks this server, wherever the function is to be deployed. */
async function searchPage(): Promise<Response> {
  const page = (await readFile(new URL(`.${PAGE}`, import.meta.url), 'utf8'))
    .replace(`action="${CALLA_ENDPOINT}"`, `action="${ENDPOINT}"`)
    .replace(/connect-src [^;]+/, "connect-src 'self'");
  return fileResponse(page, PAGE);
}

async function withLocalLinks(response: Response): Promise<Response> {
  if (site === undefined) return response;
  const answer = JSON.parse(await response.text(), (key, value) => (key === 'url' ? site.localLink(value) : value));
  return Response.json(answer, response);
}

function fileResponse(body: string | Uint8Array<ArrayBuffer>, name: string): Response {
  const type = TYPES.get(extname(name));
  return new Response(body, { headers: type ? { 'content-type': type } : {} });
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
