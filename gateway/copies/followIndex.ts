import { CallaError } from '../../grammar/CallaError.js';
import { type OptionNames, refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import type { IndexLocation } from '../../store/IndexLocation.js';
import { notify } from '../../store/SnapshotManager.js';

export interface FollowOptions {
  /** For a gateway: a key that may see the whole index. */
  key?: string;
  /** For a gateway: the certificates to trust, as PEM. */
  ca?: string;
  /** Lets the first copy take the place of another index, or of one that is damaged or has diverged. */
  replace?: boolean;
  /** Hears of each failure after the first copy, once however often it repeats. The follower goes on trying. */
  onError?(error: unknown): void;
}

export interface Follower {
  /** How long ago the copy was last known to have all that its source had. */
  readonly lagMs: number;
  /** Stops following. The copy stays read-only until it is promoted. */
  close(): Promise<void>;
}

const FOLLOW_OPTIONS: OptionNames<FollowOptions> = { key: 0, ca: 0, replace: 0, onError: 0 };

/**
 * Keeps at `to` a read-only copy of `http://host:4000/indexes/NAME`, `s3://bucket/path` or an index's folder.
 * Resolves once it has first caught up.
 */
export async function followIndex(
  from: string | URL,
  to: IndexLocation,
  options: FollowOptions = {},
): Promise<Follower> {
  refuseUnknownOptions('followIndex', FOLLOW_OPTIONS, options);
  if (String(from).includes('*')) {
    throw new CallaError(
      'BAD_NAME',
      'followIndex follows one index. For a pattern, use the setting "follow" of a gateway.',
    );
  }
  const { Following } = await import('./Following.js');
  let isStarted = false;
  const following = await Following.open({
    ...options,
    name: 'copy',
    source: from,
    locate: () => to,
    onTrouble: (_, error) => isStarted && error !== undefined && notify(options.onError, error),
  });
  const failures = await following.catchUp();
  if (failures.length > 0) return following.close().then(() => Promise.reject(failures[0]));
  isStarted = true;
  following.start();
  return following;
}
