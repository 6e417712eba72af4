import { builtFile } from '../console/consoleAsset.js';
import type { Reply } from './Exchange.js';

/** The page brings all its scripts and styles inline, and may talk to this gateway alone. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'unsafe-inline' 'unsafe-eval' blob:",
  "style-src 'unsafe-inline'",
  'img-src data:',
  'font-src data:',
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join('; ');

const FIRST_QUERY = `# Ctrl-Space completes, and Ctrl-Enter runs.
# Each index has a typed root field too.
{
  indexes {
    name
    documents
    fields { name type }
  }
}
`;

/** GraphiQL, which needs no network but the gateway. It is 9 MB, so it is loaded when it is first asked for. */
export async function graphiqlPage(needsKey: boolean): Promise<Reply> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const page = renderGraphiQL({
    title: 'Calla GraphiQL',
    defaultQuery: FIRST_QUERY,
    subscriptionsProtocol: 'SSE',
    shouldPersistHeaders: false,
  });
  const prompt = needsKey ? `<script>(() => {${builtFile('graphiql.js')}})();</script>` : '';
  const body = page
    .replace('<title>', (title) => `<meta name="viewport" content="width=device-width, initial-scale=1">${title}`)
    .replace('<div id="root"></div>', (root) => `${root}<style>${builtFile('graphiql.css')}</style>${prompt}`);
  return {
    status: 200,
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': CONTENT_SECURITY_POLICY,
      vary: 'accept',
    },
    body,
  };
}
