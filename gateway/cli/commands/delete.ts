import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { namesOf } from '../../catalog/names.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError, withCaret } from '../errors.js';
import { print, printJson } from '../terminal/output.js';
import { counted } from '../terminal/quantities.js';

interface DeleteFlags extends CommonFlags {
  where?: string;
  var?: Record<string, unknown>;
  ids?: string[];
}

export async function runDelete(catalog: Catalog, expression: string, flags: DeleteFlags): Promise<void> {
  const { where, ids } = flags;
  if (where !== undefined && ids) throw new UsageError('Give --where or --ids, not both.');
  const results: object[] = [];
  const report = (result: object, line: string) => (flags.json ? results.push(result) : print(line));
  if (where === undefined && !ids) {
    for (const { name, kind } of entriesOf(catalog, expression)) {
      await catalog.drop(name);
      report({ name, kind }, `Deleted the ${kind === 'alias' ? 'alias' : 'index'} ${name}.`);
    }
  } else {
    const names = catalog.members(expression).map(({ name }) => catalog.writeTarget(name));
    const request = ids ? { query: { type: 'ids' as const, values: ids } } : { lql: where, variables: flags.var };
    if (where !== undefined) await withCaret(where, () => parseLql(where, flags.var));
    for (const name of names) {
      const { deleted } =
        catalog.entry(name).kind === 'opensearch'
          ? await catalog.openSearch(name).deleteByQuery(request)
          : await catalog.use(name, (index) => index.deleteByQuery(request));
      report({ name, deleted }, `Deleted ${counted(deleted, 'document')} from ${name}.`);
    }
  }
  if (flags.json) printJson(results);
}

/** Finds them all before any is deleted. A pattern takes only indexes of the data folder. Aliases go first. */
function entriesOf(catalog: Catalog, expression: string) {
  const names = namesOf(expression).flatMap((name) => {
    if (!name.includes('*')) return [name];
    const matches = catalog.listing.matching(name).filter((match) => catalog.entry(match).kind === 'index');
    if (matches.length === 0) throw catalog.listing.notFound(name, () => true);
    return matches;
  });
  const entries = [...new Set(names)].map((name) => catalog.entry(name));
  return entries.sort((a, b) => Number(b.kind === 'alias') - Number(a.kind === 'alias'));
}
