import { CallaError } from '../../../grammar/CallaError.js';
import type { CommonFlags } from '../configOf.js';
import { print, printJson } from '../terminal/output.js';
import { printable } from '../terminal/printable.js';
import { UsageError } from '../UsageError.js';
import { withCatalog } from '../withCatalog.js';

export async function run(name: string, words: string[], flags: CommonFlags & { write?: string }): Promise<void> {
  const members = words.flatMap((word) => word.split(','));
  if (members.length === 0 && flags.write)
    throw new UsageError('--write needs the members too: calla alias NAME MEMBER…');
  await withCatalog(flags, async (catalog) => {
    const alias = members.length > 0 ? await catalog.setAlias(name, members, flags.write) : catalog.entry(name);
    if (alias.kind !== 'alias')
      throw new CallaError('BAD_NAME', `"${name}" is an index, not an alias. See calla list.`);
    if (flags.json) printJson(alias);
    else
      print(printable(`${name} → ${alias.members?.join(', ')}${alias.write ? `; writes go to ${alias.write}` : ''}`));
  });
}
