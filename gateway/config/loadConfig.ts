import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { localPath } from '../../engine/localPath.js';
import { decodeText } from '../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../grammar/CallaError.js';
import { DEFAULT_LIMITS, withDefaults } from '../../grammar/limits.js';
import { checkEmbedders } from '../../store/embedders/EmbedderSettings.js';
import {
  type Config,
  type ConfigInput,
  DEFAULT_GATEWAY_LIMITS,
  type IdentityProviderConfig,
  type KeyConfig,
  ROLES,
  type Secret,
} from './Config.js';
import { readSecret } from './readSecret.js';

const LEAST_KEY_LENGTH = 16;

/** Fills in the defaults of a valid input, and reads what it leaves to the environment, or to files from `folder`. */
export function completeConfig(input: ConfigInput, env: NodeJS.ProcessEnv = process.env, folder = '.'): Config {
  const read = (secret: Secret): string => readSecret(secret, env, folder);
  const readIfGiven = (secret?: Secret): string | undefined => (secret === undefined ? undefined : read(secret));
  const withCredentials = <T extends { key?: Secret; ca?: Secret }>(peer: T) => ({
    ...peer,
    key: readIfGiven(peer.key),
    ca: readIfGiven(peer.ca),
  });

  const keys = [...(input.keys ?? []).map((key) => ({ ...key, key: read(key.key) })), ...keysOfEnvironment(env)];
  const { identityProviders = [] } = input;
  checkKeys(keys);
  checkRights([...keys, ...identityProviders]);
  const embedders = mapValues(input.embedders, (embedder) =>
    'url' in embedder ? { ...embedder, key: readIfGiven(embedder.key) } : embedder,
  );
  checkEmbedders(embedders);
  return {
    data: resolve(localPath(input.data ?? (env.CALLA_DATA || 'calla-data'))),
    host: input.host ?? '127.0.0.1',
    port: input.port ?? 4000,
    allowAnonymous: input.allowAnonymous ?? false,
    allowedHosts: input.allowedHosts ?? [],
    corsOrigins: input.corsOrigins ?? [],
    keys,
    identityProviders,
    typedRoots: input.typedRoots ?? true,
    persistedQueries: input.persistedQueries ?? true,
    trustedDocuments: input.trustedDocuments,
    graphiql: input.graphiql ?? true,
    console: input.console ?? true,
    limits: withDefaults({ ...DEFAULT_LIMITS, ...DEFAULT_GATEWAY_LIMITS }, input.limits),
    log: { level: input.log?.level ?? 'info', slowMs: input.log?.slowMs ?? 1000 },
    plugins: input.plugins ?? [],
    embedders,
    aliases: input.aliases ?? {},
    follow: mapValues(input.follow, withCredentials),
    remotes: mapValues(input.remotes, withCredentials),
    opensearch: mapValues(input.opensearch, (cluster) => ({
      ...cluster,
      password: readIfGiven(cluster.password),
      ca: readIfGiven(cluster.ca),
    })),
  };
}

function mapValues<From, To>(record: Record<string, From> | undefined, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record ?? {}).map(([name, value]) => [name, map(value)]));
}

/** `CALLA_SEARCH_KEY`, `CALLA_WRITE_KEY` and `CALLA_ADMIN_KEY` each give their role on every index. */
function keysOfEnvironment(env: NodeJS.ProcessEnv): KeyConfig[] {
  return ROLES.flatMap((role) => {
    const name = `CALLA_${role.toUpperCase()}_KEY`;
    const key = env[name];
    return key ? [{ name, key, role, indexes: ['*'] }] : [];
  });
}

function checkKeys(keys: KeyConfig[]): void {
  keys.forEach(({ name, key }, at) => {
    const refuse = (problem: string): never => {
      throw new CallaError('BAD_CONFIG', `The key "${name}" ${problem}`);
    };
    if (key.length < LEAST_KEY_LENGTH || !/^[!-~]+$/.test(key)) {
      refuse(`needs at least ${LEAST_KEY_LENGTH} ASCII characters and no space. Make one with: openssl rand -hex 24`);
    }
    for (const earlier of keys.slice(0, at)) {
      if (earlier.key === key) refuse(`has the same secret as "${earlier.name}". Give each key its own.`);
    }
  });
}

function checkRights(all: (KeyConfig | IdentityProviderConfig)[]): void {
  all.forEach((rights, at) => {
    const { name, role, filter, hiddenFields } = rights;
    const refuse = (problem: string): never => {
      throw new CallaError('BAD_CONFIG', `The ${'key' in rights ? 'key' : 'identity provider'} "${name}" ${problem}`);
    };
    if (role === 'admin' && filter !== undefined) {
      refuse('has a filter, but an admin can drop whole indexes. Give it the role "write".');
    }
    if (role === 'admin' && hiddenFields?.length) {
      refuse('has hidden fields, but an admin can copy them to others. Give it the role "write".');
    }
    for (const earlier of all.slice(0, at)) {
      if (earlier.name === name) refuse('is declared twice. Give each key its own name.');
      if (
        'issuer' in rights &&
        'issuer' in earlier &&
        earlier.issuer === rights.issuer &&
        earlier.audience === rights.audience
      ) {
        refuse(`has the issuer and the audience of "${earlier.name}", and so would get no token. Give each its own.`);
      }
    }
  });
}

const DEFAULT_FILE = 'calla.config.json';

/**
 * Reads `file`, else the one that `CALLA_CONFIG` names, else `calla.config.json` if there is one.
 * `overrides`, such as the flags of a command, win over the file.
 */
export async function loadConfig(file?: string, overrides: ConfigInput = {}): Promise<Config> {
  const path = file ?? (process.env.CALLA_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined));
  const input = path === undefined ? {} : await readConfig(localPath(path));
  return completeConfig(withDefaults(input, overrides), process.env, path && dirname(localPath(path)));
}

async function readConfig(path: string): Promise<ConfigInput> {
  const bytes = await readFile(path).catch((cause: NodeJS.ErrnoException) => {
    throw new CallaError('BAD_CONFIG', `The config file ${path} cannot be read (${cause.code}). Check its path.`, {
      cause,
    });
  });
  const { validateConfig } = await import('./validateConfig.js');
  const input = validateConfig(parse(decodeText(bytes), path), path);
  const { inlineFiles } = await import('../../engine/schema/inlineFiles.js');
  const besideFile = (other: string): string => resolve(dirname(path), localPath(other));
  const placeBeside = (place: string): string => (URL.canParse(place) ? place : besideFile(place));
  return {
    ...input,
    aliases: mapValues(input.aliases, (alias) => ({
      ...alias,
      schema: alias.schema && inlineFiles(alias.schema, dirname(path)),
    })),
    data: input.data && besideFile(input.data),
    ...(typeof input.trustedDocuments === 'string' && { trustedDocuments: besideFile(input.trustedDocuments) }),
    follow: mapValues(input.follow, (followed) => ({ ...followed, source: placeBeside(followed.source) })),
    plugins: input.plugins?.map(placeBeside),
    embedders: mapValues(input.embedders, (embedder) =>
      'module' in embedder ? { ...embedder, module: placeBeside(embedder.module) } : embedder,
    ),
  };
}

function parse(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text around the mistake, which may be a secret.
    const position = /position (\d+)/.exec(String(error))?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new CallaError('BAD_CONFIG', `${path} is not JSON${where}. Look for a comment, or a stray comma or quote.`);
  }
}
