import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { readCommitFile } from '../../store/commit/CommitFile.js';
import { FolderDirectory } from '../../store/directory/FolderDirectory.js';
import { seal } from '../../store/directory/seal.js';
import { restoreIndex } from '../../store/upkeep/backupIndex.js';
import { books, documentsAt, failure, open, temporaryPath } from './support.js';

test('a stored schema that names a file is refused, in a folder, a bundle and a backup', async () => {
  const [path, backup, bundle, secret] = ['books', 'backup', 'books.calla', 'secret'].map(temporaryPath);
  const index = await open(path, { smallFileBytes: 0 });
  await index.put(books(2));
  await index.backup(backup);
  await index.close();
  writeFileSync(secret, 'password');
  const schema = { analyzers: { spy: { tokenizer: 'standard', filters: [{ type: 'stop', file: secret }] } } };
  const [record] = readCommitFile(new FolderDirectory(backup)).records;
  writeFileSync(join(backup, record.schema), seal(Buffer.from(JSON.stringify(schema))));
  await writeBundle(backup, bundle);

  const refusal = failure('BAD_SCHEMA', 'cannot name the file');
  for (const location of [backup, bundle, readFileSync(bundle)]) {
    await expect(openIndex(location)).rejects.toMatchObject(refusal);
    await expect(restoreIndex(location, path)).rejects.toMatchObject(refusal);
  }
  expect(await documentsAt(path)).toEqual(books(2));
});
