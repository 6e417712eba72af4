import { CallaError } from '../../grammar/CallaError.js';
import { noIndex, readCommitFile } from '../commit/CommitFile.js';
import type { CommitRecord } from '../commit/CommitRecord.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { isBucket, isGateway } from './addresses.js';
import type { Bucket } from './Bucket.js';
import { backUpToBucket, bucketOrigin, recordsIn } from './bucketBackups.js';
import type { BackupOptions, Copied } from './CopyOptions.js';
import { type CopyTask, copyIndex } from './copyIndex.js';
import { directoryOrigin, type IfUnsynced } from './directoryOrigin.js';
import { gatewayOrigin, gatewayPlace } from './gatewayOrigin.js';
import type { Origin } from './Origin.js';

/** Copies an index between any two places that can take part: directories, buckets, and as the source a gateway. */
export function copyBetween(from: IndexLocation, to: IndexLocation, task: CopyTask): Promise<Copied> {
  if (isGateway(to)) {
    throw new CallaError('UNSUPPORTED', 'A gateway takes no copy. Run calla restore or calla follow on its machine.');
  }
  if (task.keep !== undefined && !isBucket(to)) throw onlyInBuckets('keep');
  if (task.generation !== undefined && !isBucket(from)) throw onlyInBuckets('generation');
  // Followers of a bucket show whatever is published there. A backup with a write that then fails would count as diverged.
  const ifUnsynced = isBucket(to) ? 'refuse' : task.purpose === 'backup' ? 'await' : 'take';
  return withOrigin(from, { ...task, ifUnsynced }, (origin) =>
    isBucket(to)
      ? withBucket(to, (bucket) => backUpToBucket(origin, bucket, task))
      : withLocation(to, (directory) => copyIndex(origin, directory, task)),
  );
}

export function listBackups(address: string | URL): Promise<CommitRecord[]> {
  return withBucket(address, recordsIn);
}

/** The S3 client takes long to load, so only those who name a bucket do. */
export async function openBucket(address: string | URL): Promise<Bucket> {
  const { Bucket } = await import('./Bucket.js');
  return new Bucket(String(address));
}

export async function withBucket<T>(address: string | URL, use: (bucket: Bucket) => Promise<T>): Promise<T> {
  const bucket = await openBucket(address);
  return use(bucket).finally(() => bucket.close());
}

async function withOrigin<T>(
  from: IndexLocation,
  options: BackupOptions & { ifUnsynced: IfUnsynced },
  use: (origin: Origin) => Promise<T>,
): Promise<T> {
  if (isBucket(from)) return withBucket(from, (bucket) => use(bucketOrigin(bucket, options.generation)));
  if (isGateway(from)) {
    const { client, name } = gatewayPlace(String(from), options);
    return use(gatewayOrigin(client, name)).finally(() => client.close());
  }
  return withLocation(from, (directory) => {
    // Before any folder is made for the copy.
    if (readCommitFile(directory) === undefined) throw noIndex(directory);
    return use(directoryOrigin(directory, options.ifUnsynced));
  });
}

function onlyInBuckets(option: string): CallaError {
  return new CallaError('UNSUPPORTED', `"${option}" is for s3:// addresses: any other place holds one backup.`);
}
