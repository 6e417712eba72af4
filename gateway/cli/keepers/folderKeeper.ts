import { parseConditions } from '../../../grammar/lql/parseLql.js';
import type { Query } from '../../../grammar/Query.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Written } from '../../catalog/WriteTarget.js';
import { RemoteWrites } from '../../relay/RemoteWrites.js';
import type { Keeper, Matching } from './Keeper.js';

interface ByQuery {
  deleteByQuery(matching: Matching): Promise<Written>;
  updateByQuery(matching: Matching, fields: Document): Promise<Written>;
}

export function folderKeeper(catalog: Catalog): Keeper {
  return {
    listing: catalog.listing,
    limits: catalog.config.limits,
    setAlias: (name, alias) => catalog.setAlias(name, alias),
    drop: ({ name }) => catalog.drop(name),
    async write(name, batch) {
      const { ownerSession } = await import('../ownerSession.js');
      return ownerSession(catalog).writeTarget(name).write(batch);
    },
    deleteByQuery: (name, matching) => writeTo(catalog, name, (index) => index.deleteByQuery(matching)),
    updateByQuery: (name, matching, fields) => writeTo(catalog, name, (index) => index.updateByQuery(matching, fields)),
  };
}

function writeTo(catalog: Catalog, name: string, write: (index: ByQuery) => Promise<Written>): Promise<Written> {
  const { kind } = catalog.entry(name);
  if (kind !== 'remote') return kind === 'opensearch' ? write(catalog.openSearch(name)) : catalog.use(name, write);
  const target = new RemoteWrites(catalog.relay(name), { role: 'admin', via: [] });
  const queryOf = (matching: Matching): Query =>
    'query' in matching ? matching.query : parseConditions(matching.lql, matching.variables, catalog.config.limits);
  return write({
    deleteByQuery: (matching) => target.deleteByQuery(queryOf(matching)),
    updateByQuery: (matching, fields) => target.updateByQuery(queryOf(matching), fields),
  });
}
