// A user's program. install.slow.test.js compiles it against the installed package, and runs it.
import { CallaError, createAlias, createGateway, createMatcher, openIndex, parseLql, printLql } from 'calla-search';

interface Book {
  id: string;
  title: string;
  year: number;
}

const books = await openIndex<Book>('books', {
  shards: 2,
  schema: { fields: { title: { type: 'text', analyzer: 'english' } } },
});
await books.put([
  { id: 'a', title: 'Dune', year: 1965 },
  { id: 'b', title: 'Children of Dune', year: 1976 },
  { id: 'c', title: 'Dune Messiah', year: 1969 },
]);
await books.delete(['c']);
await books.close();

const again = await openIndex<Book>('books', { readOnly: true });
const { hits } = await again.search('title=dunes sort by year desc');
const years: (number | undefined)[] = hits.map(({ fields }) => fields.year);
const { total } = await createAlias([again]).search({ text: 'children' });
const code = await again.search('title=(').catch((error: unknown) => error instanceof CallaError && error.code);
await again.close();

export const mistakes = [
  // @ts-expect-error: a book's year is a number
  () => books.put([{ id: 'd', title: 'Dune', year: 'soon' }]),
  // @ts-expect-error: a book has no author
  () => hits[0].fields.author,
  // @ts-expect-error: internal members are not published
  () => books.snapshot,
];

const gateway = createGateway({ data: 'calla-data' });
const page = await gateway.fetch(new Request('http://localhost/'));
await gateway.close();

console.log(
  JSON.stringify({
    years,
    total,
    code,
    printed: printLql(parseLql('year>1970')),
    matches: createMatcher('year>1970').matches({ year: 1976 }),
    page: page.status,
  }),
);
