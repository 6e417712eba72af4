import type { Config } from '../../config/Config.js';
import { serve } from '../../http/serve.js';
import { type CommonFlags, configOf } from '../configOf.js';

interface ServeFlags extends CommonFlags {
  port?: number;
  host?: string;
  allowAnonymous?: boolean;
}

export async function runServe(flags: ServeFlags): Promise<void> {
  const { port, host, allowAnonymous } = flags;
  const read = (): Promise<Config> => configOf(flags, { port, host, allowAnonymous });
  const starting = read().then(async (config) => ({ config, server: await serve(config) }));
  // A failure to reload is in the log, and one to start is thrown below.
  process.on('SIGHUP', () => void starting.then(({ server }) => server.reload(read)).catch(() => {}));
  const { config, server } = await starting;
  const stopped = new Promise((resolve) => {
    process.once('SIGINT', resolve);
    process.once('SIGTERM', resolve);
  });
  process.stderr.write(`Serving ${config.data}\n`);
  if (config.console) process.stderr.write(`  Console  ${server.url}/\n`);
  process.stderr.write(`  GraphQL  ${server.url}/graphql\n`);
  await stopped;
  await server.close();
}
