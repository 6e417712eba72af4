import { basename, dirname, join, resolve } from 'node:path';
import { localPath } from '../../engine/localPath.js';
import { isBucket, isGateway } from '../../store/copies/addresses.js';
import { bucketOrigin, LIST_KEY } from '../../store/copies/bucketBackups.js';
import { directoryOrigin } from '../../store/copies/directoryOrigin.js';
import type { Credentials } from '../../store/copies/GatewayClient.js';
import { gatewayOrigin, gatewayPlace } from '../../store/copies/gatewayOrigin.js';
import type { Origin } from '../../store/copies/Origin.js';
import { openBucket } from '../../store/copies/places.js';
import { FolderDirectory } from '../../store/directory/FolderDirectory.js';
import { commitStamp } from '../../store/IndexLocation.js';
import { IndexFolders } from '../catalog/IndexFolders.js';
import { matchesPattern, NAME } from '../catalog/names.js';

const NEAR_POLL_MS = 150;
/** Each look at a bucket is paid for. */
const BUCKET_POLL_MS = 10_000;

/** What a follower follows: the indexes of a data folder, a gateway or a bucket that have one name or pattern. */
export interface Source {
  /** The last part of its address. */
  readonly name: string;
  readonly pollMs: number;
  /** For each index that is there, a text that changes with every commit. It costs far less than a copy. */
  stamps(signal: AbortSignal): Promise<[name: string, stamp: string | undefined][]>;
  origin(name: string): Origin;
  close(): void;
}

export function openSource(address: string | URL, credentials: Credentials): Source | Promise<Source> {
  if (isGateway(address)) return gatewaySource(String(address), credentials);
  return isBucket(address) ? bucketSource(String(address)) : folderSource(resolve(localPath(address)));
}

function gatewaySource(address: string, credentials: Credentials): Source {
  const { client, name } = gatewayPlace(address, credentials);
  return {
    name,
    pollMs: NEAR_POLL_MS,
    async stamps(signal) {
      const stamps = await client.json<Record<string, string>>(`/indexes/${name}/commits`, { signal });
      return Object.entries(stamps).filter(([index]) => isNamed(name, index));
    },
    origin: (index) => gatewayOrigin(client, index),
    close: () => client.close(),
  };
}

function folderSource(path: string): Source {
  const [data, name] = [dirname(path), basename(path)];
  const folders = new IndexFolders(data);
  const names = (): string[] => (name.includes('*') ? folders.read().filter((index) => isNamed(name, index)) : [name]);
  return {
    name,
    pollMs: NEAR_POLL_MS,
    stamps: async () => names().map((index) => [index, commitStamp(join(data, index))]),
    origin: (index) => directoryOrigin(new FolderDirectory(join(data, index)), 'refuse'),
    close() {},
  };
}

async function bucketSource(address: string): Promise<Source> {
  const [, parent = address, name = ''] = /^(s3:\/\/.+)\/([^/]+)\/?$/.exec(address) ?? [];
  const bucket = await openBucket(parent);
  return {
    name,
    pollMs: BUCKET_POLL_MS,
    async stamps(signal) {
      const names = name.includes('*') ? (await bucket.list()).folders.filter((index) => isNamed(name, index)) : [name];
      return Promise.all(names.map(async (index) => [index, await bucket.folder(index).tag(LIST_KEY, signal)]));
    },
    origin: (index) => bucketOrigin(bucket.folder(index)),
    close: () => bucket.close(),
  };
}

/** A name from elsewhere becomes a folder here. */
const isNamed = (pattern: string, index: string): boolean => NAME.test(index) && matchesPattern(pattern, index);
