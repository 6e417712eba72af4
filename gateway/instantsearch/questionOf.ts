import type { QuerySearchArgs, SortInput } from '../graphql/types.generated.js';
import type { Fields } from './Fields.js';
import { placesOf } from './places.js';
import type { SearchRequest } from './protocol.js';
import { badQuery, conditionOf, type Refinements, refinementsOf } from './refinements.js';

/** Which documents a request matches, and in what order. */
export interface Question extends Refinements {
  words: Pick<QuerySearchArgs, 'index' | 'q' | 'words' | 'typos' | 'typeahead' | 'searchFields' | 'pin'>;
  sort: SortInput[];
}

export function questionOf({ indexName, params = {} }: SearchRequest, fields: Fields): Question {
  const { index, sort } = splitIndexName(indexName);
  const { select, filters } = refinementsOf(params, fields);
  const places = placesOf(params, fields.place);
  if (places.filters.length > 0 && fields.place === undefined) {
    throw badQuery(`"${index}" has no geo field for a map. Declare one, as in "_geoloc": { "type": "geo" }.`);
  }
  const { restrictSearchableAttributes: searched } = params;
  return {
    words: {
      index,
      q: params.query ?? '',
      words: params.removeWordsIfNoResults === 'none' ? 'ALL' : undefined,
      typos: String(params.typoTolerance) !== 'false',
      typeahead: params.queryType !== 'prefixNone',
      searchFields: searched?.length ? [...searched] : undefined,
      pin: params.pin?.length ? [...params.pin] : undefined,
    },
    select,
    filters: [...filters, ...places.filters],
    sort: [...sort, ...places.sort],
  };
}

/** The same matches, with what is ticked as filters, so that it narrows its own facets too. */
export function narrowed(question: Question, fields: Fields): Question {
  const ticked = Array.from(question.select, ([field, choices]) => ({
    or: choices.map((choice) => conditionOf({ field, choice }, fields)),
  }));
  return { ...question, select: new Map(), filters: [...question.filters, ...ticked] };
}

/** `shop/sort/price:desc,name` is `shop`, by falling price and then by name. */
export function splitIndexName(indexName: string): { index: string; sort: SortInput[] } {
  const [index, keys] = indexName.split(/\/sort\/(.+)/s);
  const sort = (keys?.split(',') ?? []).map((key) => ({
    field: key.replace(/:(asc|desc)$/, ''),
    desc: key.endsWith(':desc') || key === '_score',
  }));
  return { index, sort };
}
