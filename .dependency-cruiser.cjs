/** Imports run one way, from each folder only to those after it, and never in a circle. */
const LAYERS = ['test', 'gateway', 'shards', 'store', 'engine', 'grammar'];

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((layer, i) =>
      forbid(`${layer}-imports-upwards`, { path: `^${layer}/` }, { path: `^(${LAYERS.slice(0, i + 1).join('|')})/` }),
    ),
    forbid('grammar-runs-in-a-browser', { path: '^grammar/.*[.]ts$' }, { dependencyTypes: ['core'] }),
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
