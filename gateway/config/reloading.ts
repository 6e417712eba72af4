import { isDeepStrictEqual } from 'node:util';
import { CallaError } from '../../grammar/CallaError.js';
import { DEFAULT_LIMITS, type Limits } from '../../grammar/limits.js';
import { type Config, needsKey } from './Config.js';

const RELOADED = ['keys', 'identityProviders', 'aliases', 'remotes', 'opensearch', 'follow', 'limits'] as const;

/** Takes into a config, in place, what can change while a gateway runs. Returns the settings that changed and cannot. */
export function takeReloaded(config: Config, next: Config): string[] {
  // Whoever holds the limits sees the new ones.
  const limits = Object.assign(config.limits, next.limits);
  Object.assign(config, Object.fromEntries(RELOADED.map((name) => [name, next[name]])), { limits });
  return (Object.keys(next) as (keyof Config)[]).filter((name) => !isDeepStrictEqual(config[name], next[name]));
}

/** Of those that an index or a member takes when it is opened. */
export function hasSameLimits(config: Config, next: Config): boolean {
  return (Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]).every((name) => config.limits[name] === next.limits[name]);
}

/** Even on loopback, a proxy may be in front. */
export function refuseOpeningUp(config: Config, next: Config): void {
  if (!needsKey(config) || needsKey(next)) return;
  throw new CallaError(
    'BAD_CONFIG',
    'Without its last key, the gateway would let anyone do anything. Keep one, or restart it.',
  );
}
