const READ = 'query ($index: String!, $id: ID!) { document(index: $index, id: $id) { fields } }';
const SELL = `mutation ($index: String!, $id: ID!, $left: JSON!, $seen: JSON!) {
  update(index: $index, id: $id, fields: { stock: $left }, guard: { equals: { field: "stock", value: $seen } }) { put }
}`;

/**
 * Buyers race for a document's `stock` until none is left, by turns on each of `clients` and over each protocol.
 * `sold` has the stock that each sale started from, in order: a number that comes twice was sold twice.
 */
export async function sellOut(clients, index, id, buyers) {
  const sold = [];
  let conflicts = 0;
  const ways = [
    (client, seen) =>
      client.graphql(SELL, { index, id, seen, left: seen - 1 }).then(({ errors }) => errors?.[0].extensions),
    async (client, seen) => {
      const update = [{ id, fields: { stock: seen - 1 }, guard: `stock=${seen}` }];
      return (await (await client.post(`/indexes/${index}/write`, { update })).json()).error;
    },
  ];
  async function buy(_, buyer) {
    const all = [clients].flat();
    const client = all[(buyer >> 1) % all.length];
    for (;;) {
      const { stock } = (await client.ask(READ, { index, id })).document.fields;
      if (stock === 0) return;
      const error = await ways[buyer % 2](client, stock);
      if (error === undefined) sold.push(stock);
      else if (error.code === 'CONFLICT') conflicts++;
      else throw new Error(JSON.stringify(error));
    }
  }
  await Promise.all(Array.from({ length: buyers }, buy));
  return { sold: sold.sort((a, b) => a - b), conflicts };
}
