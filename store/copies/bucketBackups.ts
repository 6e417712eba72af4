import { randomBytes } from 'node:crypto';
import { CallaError } from '../../grammar/CallaError.js';
import type { CommitRecord } from '../commit/CommitRecord.js';
import { isSameVersion } from '../commit/Lineage.js';
import { damagedFile, hasCode } from '../directory/Directory.js';
import type { Bucket } from './Bucket.js';
import type { BackupOptions, Copied } from './CopyOptions.js';
import { jsonOf } from './GatewayClient.js';
import { checkManifest, type Manifest, manifestOf, type Offer, type Origin, offerOf } from './Origin.js';
import { refuseLoss } from './standingOf.js';
import { verifyFile } from './verifyFile.js';

/*
 * The backups of one index in a bucket:
 *
 *   backups.json        the kept backups, oldest first. A backup exists once a conditional write has put it there.
 *   files/NAME.RUN      a file, as one run of a backup uploaded it. Later backups share it.
 *
 * Publishing makes every run under way fail, since each has read the list before. So what no kept backup names at that
 * moment can be deleted, and as no two runs use the same key, a late deletion can hit nothing new.
 */

export const LIST_KEY = 'backups.json';
const FILES = 'files/';
const OUR_FILE = /^files\/[\w-]+\.\w+\.[0-9a-f]{16}$/;
const LAYOUT = 1;
const DEFAULT_KEEP = 7;

interface Backup extends Manifest {
  /** For each file, the run that uploaded it. */
  runs: Record<string, string>;
}

interface List {
  layout: number;
  /** The run that wrote it, so that no two lists have the same tag. */
  run: string;
  keep: number;
  backups: Backup[];
}

const keyOf = (name: string, run: string): string => `${FILES}${name}.${run}`;

/** Offers the newest backup, or the one of `generation`. */
export function bucketOrigin(bucket: Bucket, generation?: number): Origin {
  const { location } = bucket;
  return {
    location,
    async offer(use) {
      const backups = await backupsIn(bucket);
      const backup = backups.findLast(({ record }) => generation === undefined || record.generation === generation);
      if (backup === undefined) {
        const kept = backups.map(({ record }) => record.generation).join(', ');
        throw new CallaError('NOT_FOUND', `${location} keeps no backup of generation ${generation}, only ${kept}.`);
      }
      return use(
        offerOf(backup, location, async function* (name) {
          const key = keyOf(name, backup.runs[name]);
          const object = await bucket.read(key);
          if (object === undefined) throw damagedFile(`${location}/${key}`, 'it is missing');
          yield* object.chunks;
        }),
      );
    },
  };
}

/** Oldest first. */
export async function recordsIn(bucket: Bucket): Promise<CommitRecord[]> {
  return (await backupsIn(bucket)).map(({ record }) => record);
}

export async function backUpToBucket(origin: Origin, bucket: Bucket, options: BackupOptions): Promise<Copied> {
  const { list, tag } = await readList(bucket, options.replace);
  const earlier = list?.backups ?? [];
  const present = new Set((await bucket.list(FILES)).keys);
  const run = randomBytes(8).toString('hex');
  const { backup, copiedBytes } = await origin.offer(async (offer) => {
    const last = earlier.at(-1);
    if (last && !options.replace) await refuseLoss(bucket.location, last, offer);
    const shared = earlier.flatMap(({ runs }) => Object.entries(runs));
    const held = new Map(shared.filter(([name, uploader]) => present.has(keyOf(name, uploader))));
    return upload(offer, bucket, run, held, options);
  });

  const keep = options.keep ?? list?.keep ?? DEFAULT_KEEP;
  // A backup of the same state would only push out an older one.
  const others = earlier.filter(({ lineage }) => !isSameVersion(lineage.version, backup.lineage.version));
  const backups = [...others, backup].slice(-keep);
  await bucket.write(LIST_KEY, JSON.stringify({ layout: LAYOUT, run, keep, backups } satisfies List), { tag });

  for (const { runs } of backups) for (const [name, by] of Object.entries(runs)) present.delete(keyOf(name, by));
  // What cannot be deleted costs only space, and the next backup tries again.
  for (const key of present) if (OUR_FILE.test(key)) await bucket.delete(key).catch(() => {});
  return { record: backup.record, copiedBytes };
}

async function upload(
  offer: Offer,
  bucket: Bucket,
  run: string,
  held: ReadonlyMap<string, string>,
  { onProgress }: BackupOptions,
): Promise<{ backup: Backup; copiedBytes: number }> {
  const { files, record, pinned } = offer;
  if (pinned === undefined) {
    throw new CallaError('UNSUPPORTED', 'Only an index of this machine can be backed up to a bucket. Run this there.');
  }
  const runs: Record<string, string> = {};
  let copiedBytes = 0;
  for (const [at, file] of files.entries()) {
    runs[file.name] = held.get(file.name) ?? run;
    if (!held.has(file.name)) {
      await verifyFile(pinned.reader.open(file.name), file.name, record);
      await bucket.upload(keyOf(file.name, run), file.chunks());
      copiedBytes += file.size;
    }
    onProgress?.((at + 1) / files.length);
  }
  const { version, ancestry } = offer.lineage;
  const lineage = { version: { ...version, copied: true as const }, ancestry };
  return {
    backup: { ...manifestOf({ record: { ...record, follower: undefined }, lineage, files }), runs },
    copiedBytes,
  };
}

async function backupsIn(bucket: Bucket): Promise<Backup[]> {
  const { list } = await readList(bucket);
  if (list !== undefined) return list.backups;
  throw new CallaError(
    'NOT_FOUND',
    `There is no backup of an index at ${bucket.location}. Check the bucket and the path.`,
  );
}

/** For whoever is about to replace it, a damaged list counts as none. */
async function readList(bucket: Bucket, toReplace = false): Promise<{ list?: List; tag?: string }> {
  const object = await bucket.read(LIST_KEY);
  if (object === undefined) return {};
  const list = (await jsonOf(object.chunks)) as List | undefined;
  try {
    return { list: checkList(list, `${bucket.location}/${LIST_KEY}`), tag: object.tag };
  } catch (error) {
    if (toReplace && hasCode(error, 'CORRUPT')) return { tag: object.tag };
    throw error;
  }
}

function checkList(list: List | undefined, path: string): List {
  if (list && list.layout > LAYOUT) {
    throw new CallaError('NEWER_FORMAT', `${path} was written by a newer Calla. Upgrade calla-search to use it.`);
  }
  if (!Array.isArray(list?.backups) || list.backups.length === 0 || !list.backups.every((backup) => backup?.runs)) {
    throw damagedFile(path, 'it is not a list of backups');
  }
  for (const backup of list.backups) checkManifest(backup, path);
  return list;
}
