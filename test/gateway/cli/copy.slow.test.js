import { expect, onTestFinished, test } from 'vitest';
import { hasOpenSearch, startOpenSearch } from '../../support/opensearch.js';
import { sample, workspace } from './calla.js';

const { ok, json, write } = workspace();

test.skipIf(!hasOpenSearch())(
  'an index is copied to OpenSearch, and there searched, added to and deleted',
  { timeout: 600_000 },
  async () => {
    const { url, stop } = await startOpenSearch();
    onTestFinished(stop);
    write('calla.config.json', JSON.stringify({ opensearch: { big: { urls: [url], index: `cli-${process.pid}` } } }));
    await ok('index', 'ports', sample('airports.csv'), '--id', 'iata');
    expect(await ok('copy', 'ports', 'big')).toBe('Copied 3,376 documents from ports to big.\n');

    const idsIn = async (name) => (await json('search', name, 'state==RI sort by latitude')).hits.map(({ id }) => id);
    expect(await idsIn('big')).toEqual(await idsIn('ports'));
    await ok('index', 'big', write('more.csv', 'iata,state,latitude\nNEW,RI,1\n'));
    expect((await idsIn('big'))[0]).toBe('NEW');
    expect(await ok('delete', 'big', '--where', 'state==TX')).toBe('Deleted 209 documents from big.\n');
    expect(await ok('delete', 'big')).toBe('Deleted the index big.\n');
  },
);
