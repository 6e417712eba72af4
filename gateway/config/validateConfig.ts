import { z } from 'zod';
import { CallaError } from '../../grammar/CallaError.js';
import { FIELDS_TO_HIDE, isFieldsToHide } from '../../grammar/fieldsToHide.js';
import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import { unknownOptionMessage } from '../../grammar/unknownOptions.js';
import { NAME, NAME_PATTERN } from '../catalog/names.js';
import { type ConfigInput, DEFAULT_GATEWAY_LIMITS, LOG_LEVELS, ROLES } from './Config.js';

/** An object that refuses a name which it does not have, and says which was likely meant. */
function settings<Shape extends z.ZodRawShape>(shape: Shape) {
  const describe = (name: string): string => unknownOptionMessage('this part', name, Object.keys(shape));
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? issue.keys.map(describe).join(' ') : undefined),
  });
}

const text = z.string().min(1);
const count = z.int().positive();
const secret = z.union([text, settings({ env: text }), settings({ file: text })], {
  error: 'expected a string, {"env": "NAME"} or {"file": "PATH"}',
});
const name = z.string().regex(NAME, 'expected letters, digits, "_", "." and "-"');
const pattern = z.string().regex(NAME_PATTERN, 'expected a name, or a pattern such as "logs-*"');
const patterns = z.array(pattern);
const urls = z.array(z.url({ protocol: /^https?$/, error: 'expected an http or https URL' })).min(1);
const origin = z
  .string()
  .refine(
    (value) => value === '*' || (URL.canParse(value) && new URL(value).origin === value),
    'expected an origin such as "https://example.org", with no path',
  );

const limits = settings({
  ...Object.fromEntries(Object.keys({ ...DEFAULT_LIMITS, ...DEFAULT_GATEWAY_LIMITS }).map((limit) => [limit, count])),
  requestMemory: count,
  queue: z.int().nonnegative(),
});

const rights = {
  name: text,
  role: z.enum(ROLES),
  indexes: patterns,
  filter: text.optional(),
  strictFilter: z.boolean().optional(),
  trustedOnly: z.boolean().optional(),
  hiddenFields: z.custom<string[]>(isFieldsToHide, `expected ${FIELDS_TO_HIDE}`).optional(),
  concurrency: count.optional(),
};

const key = settings({ ...rights, key: secret });

/** Whoever can change the keys on their way can sign tokens. */
const jwks = z
  .string()
  .refine(
    (url) =>
      URL.canParse(url) && /^https:|^http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/.test(new URL(url).origin),
    'expected an https URL, or an http one on loopback',
  );

const identityProvider = settings({
  ...rights,
  issuer: text,
  audience: text,
  jwks,
  claims: z.record(text, z.union([text, z.array(text).min(1)])).optional(),
});

const schema = z.custom<Record<string, unknown>>((value) => typeof value === 'object' && value !== null);

const alias = settings({
  members: z.array(text),
  write: text,
  schema,
  shards: count,
  keep: text,
  accept: text,
}).partial();

const followed = settings({ source: text, key: secret.optional(), ca: secret.optional() });

const remote = settings({
  urls,
  index: text.optional(),
  key: secret.optional(),
  ca: secret.optional(),
  failoverMs: count.optional(),
});

const openSearch = settings({
  urls,
  index: text.optional(),
  username: text.optional(),
  password: secret.optional(),
  aws: settings({ region: text }).optional(),
  ca: secret.optional(),
  schema: schema.optional(),
  shards: count.optional(),
  failoverMs: count.optional(),
  refreshMs: z.int().nonnegative().optional(),
  keptContexts: count.optional(),
  replicas: z.int().nonnegative().optional(),
});

/** The rest is checked as the library's option is, once the key has been read. */
const embedder = z
  .looseObject({ module: text.optional(), key: secret.optional() })
  .transform((given) => given as NonNullable<ConfigInput['embedders']>[string]);

const config = settings({
  data: text,
  host: text,
  port: z.int().min(0).max(65_535),
  allowAnonymous: z.boolean(),
  allowedHosts: z.array(z.string().regex(/^[\w.*-]+$/, 'expected a host name, with no scheme or port')),
  corsOrigins: z.array(origin),
  keys: z.array(key),
  identityProviders: z.array(identityProvider),
  typedRoots: z.union([z.boolean(), patterns], { error: 'expected true, false or a list of names' }),
  persistedQueries: z.boolean(),
  trustedDocuments: z.union([text, z.record(text, text)], { error: 'expected a path, or {"id": "text", …}' }),
  graphiql: z.boolean(),
  console: z.boolean(),
  limits: limits.partial(),
  log: settings({ level: z.enum(LOG_LEVELS), slowMs: z.number().nonnegative() }).partial(),
  plugins: z.array(text),
  embedders: z.record(name, embedder),
  aliases: z.record(name, alias),
  follow: z.record(pattern, followed),
  remotes: z.record(name, remote),
  opensearch: z.record(name, openSearch),
})
  .partial()
  .refine(
    ({ keys = [], identityProviders = [], trustedDocuments }) =>
      trustedDocuments !== undefined || ![...keys, ...identityProviders].some((one) => one.trustedOnly),
    {
      error: 'a key is "trustedOnly", but there are no "trustedDocuments"',
    },
  )
  .refine(({ remotes = {}, opensearch = {} }) => !Object.keys(remotes).some((one) => Object.hasOwn(opensearch, one)), {
    error: 'a name is under both "remotes" and "opensearch"',
  })
  .refine(
    ({ aliases = {}, remotes, opensearch }) =>
      !Object.keys({ ...remotes, ...opensearch }).some((one) => Object.hasOwn(aliases, one)),
    {
      error: 'a name under "aliases" is also under "remotes" or "opensearch"',
    },
  );

/** Lists every mistake at once, by its path. Values are never quoted, since one may be a secret. */
export function validateConfig(input: unknown, source: string): ConfigInput {
  const result = config.safeParse(input);
  if (result.success) return result.data;
  const mistakes = result.error.issues.map(
    ({ path, message }) => `\n  ${z.core.toDotPath(path) || 'top level'}: ${message}`,
  );
  throw new CallaError('BAD_CONFIG', `${source} is not valid. Correct these settings:${mistakes.join('')}`);
}
