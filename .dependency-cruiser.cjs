/** Imports run one way, from each folder only to those after it, and never in a circle: those of types count too. */
const LAYERS = ['test', 'gateway', 'shards', 'store', 'engine', 'grammar'];

/** Likewise within a layer. The files that lie loose in `shards/` are the contract, but for `Searchable`. */
const INNER_LAYERS = {
  shards: [
    'worker/',
    'opensearch/',
    'remote/',
    'restricted/',
    'alias/',
    'local/',
    'Searchable',
    'search/',
    'threads/',
    '(?!Searchable)[^/]+$',
  ],
  store: [
    'upkeep/',
    'copies/',
    'load/',
    'writer/',
    '[^/]+$',
    'merge/',
    'commit/',
    'containers/',
    'embedders/',
    'directory/',
    'threads/',
  ],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((layer, i) =>
      forbid(`${layer}-imports-upwards`, { path: `^${layer}/` }, { path: `^(${LAYERS.slice(0, i + 1).join('|')})/` }),
    ),
    ...Object.entries(INNER_LAYERS).flatMap(([layer, parts]) =>
      parts
        .slice(1)
        .map((part, i) =>
          forbid(
            `${layer}-imports-upwards-within`,
            { path: `^${layer}/${part}` },
            { path: `^${layer}/(${parts.slice(0, i + 1).join('|')})` },
          ),
        ),
    ),
    forbid('grammar-runs-in-a-browser', { path: '^grammar/.*[.]ts$' }, { dependencyTypes: ['core'] }),
    forbid('no-cycles', {}, { circular: true }),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
