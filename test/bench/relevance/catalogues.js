// Each catalogue is its `docs`, with the field that holds an item's `name` and one `other` that people search by.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { seeded } from '../../support/seed.js';

const SAMPLED_PACKAGES = 5000;

const dataset = (name) =>
  readFileSync(new URL(`../../../node_modules/vega-datasets/data/${name}`, import.meta.url), 'utf8');

const withIds = (docs) => docs.map((doc, i) => ({ id: String(i), ...doc }));

export function films() {
  const docs = JSON.parse(dataset('movies.json')).map((film) => ({ ...film, Title: film.Title?.toString() }));
  return { docs: withIds(docs), name: 'Title', other: 'Director' };
}

export function airports() {
  const docs = parse(dataset('airports.csv'), { columns: true }).map((row) => ({
    ...row,
    latitude: Number(row.latitude),
    longitude: Number(row.longitude),
  }));
  return { docs: withIds(docs), name: 'name', other: 'city' };
}

export function hasPackageList() {
  return /^Version: /m.test(spawnSync('apt-cache', ['show', 'hello'], { encoding: 'utf8' }).stdout ?? '');
}

/** A seeded sample of those that apt knows. It changes as Debian's list does. */
export function packages() {
  const records = execFileSync('apt-cache', ['dumpavail'], { encoding: 'utf8', maxBuffer: 2 ** 30 })
    .trimEnd()
    .split('\n\n');
  const random = seeded();
  const sample = records.filter(() => random.chance(SAMPLED_PACKAGES / records.length));
  return { docs: withIds(sample.map(packageOf)), name: 'summary', other: 'maintainer' };
}

function packageOf(record) {
  const field = (key) => record.match(new RegExp(`^${key}: (.*)`, 'm'))?.[1];
  return {
    package: field('Package'),
    summary: field('Description') ?? field('Description-en'),
    maintainer: field('Maintainer')?.replace(/ *<.*/, ''),
    section: field('Section'),
    homepage: field('Homepage'),
    size: Number(field('Installed-Size') ?? 0),
    tags: field('Tag')?.split(/, ?/).filter(Boolean),
  };
}
