export const idsOf = (hits) => hits.map((hit) => hit.id);

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The ids that cursors give from the first page to the last, and then from the last page back to the first. */
export async function allPages(searchable, request) {
  let page = await searchable.search(request);
  const forwards = idsOf(page.hits);
  while (page.pageInfo.hasNextPage) {
    page = await searchable.search({ ...request, after: page.pageInfo.endCursor });
    forwards.push(...idsOf(page.hits));
  }
  page = await searchable.search({ ...request, before: 'end' });
  const backwards = idsOf(page.hits);
  while (page.pageInfo.hasPreviousPage) {
    page = await searchable.search({ ...request, before: page.pageInfo.startCursor });
    backwards.unshift(...idsOf(page.hits));
  }
  return { forwards, backwards };
}
