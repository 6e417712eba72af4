const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** The scores of the k-NN plugin, as its page on spaces gives them. */
const SCORES = {
  l2: (a, b) => 1 / (1 + a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0)),
  cosinesimil: (a, b) => (1 + dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))) / 2,
  innerproduct: (a, b) => (dot(a, b) > 0 ? 1 + dot(a, b) : 1 / (1 - dot(a, b))),
};

/**
 * A proxy that plays the k-NN plugin for one index, since the node has none. It maps a `knn_vector` as floats, keeps
 * the vectors that pass through it, and scores them itself. Filters, and all else, are the node's. `asked` has each
 * search for neighbours.
 */
export async function knnStandIn(cluster) {
  const proxy = Object.assign(await cluster.proxy(), { asked: [], hasGraph: false });
  const [declared, documents] = [[], new Map()];
  const disguised = (_, value) =>
    value?.type === 'knn_vector' ? { type: 'float', meta: { knn: String(declared.push(value) - 1) } } : value;
  const revealed = (_, value) => (value?.meta?.knn ? declared[value.meta.knn] : value);
  const refusal = (reason) => ({ status: 400, json: { error: { type: 'illegal_argument_exception', reason } } });

  async function search(body, pass) {
    proxy.asked.push(body.query);
    const { knn, script_score: full } = body.query;
    const [path, own] = knn ? Object.entries(knn)[0] : [full.script.params.field];
    if (knn && !proxy.hasGraph) return refusal(`Field '${path}' is not built for ANN search.`);
    const { space_type = 'l2' } = full?.script.params ?? { ...declared.at(-1).method, ...declared.at(-1) };
    const filter = full?.query ?? { bool: { filter: [own.filter, { exists: { field: path } }] } };
    const reply = await pass(JSON.stringify({ ...body, size: 1000, query: { constant_score: { filter } } }));
    const { hits } = reply.json.hits;
    for (const { _id, sort } of hits)
      sort[0] = Math.fround(
        SCORES[space_type](own?.vector ?? full.script.params.query_value, documents.get(_id)[path]),
      );
    hits.sort((a, b) => b.sort[0] - a.sort[0]).splice(Math.min(body.size, own?.k ?? Infinity));
    return reply;
  }

  proxy.intercept = async ({ path, body }, pass) => {
    if (path.includes('/_bulk')) {
      const lines = body
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      for (const [i, { index }] of lines.entries()) if (index) documents.set(index._id, lines[i + 1]);
    } else if (body.includes('"knn_vector"')) {
      const { settings: { knn, ...settings } = {}, ...rest } = JSON.parse(body, disguised);
      proxy.hasGraph ||= knn === true;
      return pass(JSON.stringify(rest.mappings ? { ...rest, settings } : rest));
    } else if (body.includes('"knn"')) return search(JSON.parse(body), pass);
    const reply = await pass();
    return path.endsWith('/_mapping') ? JSON.parse(JSON.stringify(reply), revealed) : reply;
  };
  return Object.assign(proxy, { declared });
}
