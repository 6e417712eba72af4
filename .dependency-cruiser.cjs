/** Imports run one way: gateway → shards → engine → grammar. */
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('grammar-knows-no-index', { path: '^grammar/' }, { path: '^(engine|shards|gateway|test)/' }),
    forbid('grammar-runs-in-a-browser', { path: '^grammar/.*[.]ts$' }, { dependencyTypes: ['core'] }),
    forbid('engine-is-below-shards', { path: '^engine/' }, { path: '^(shards|gateway|test)/' }),
    forbid('shards-are-below-the-gateway', { path: '^shards/' }, { path: '^(gateway|test)/' }),
    forbid('source-needs-no-test', { path: '^gateway/' }, { path: '^test/' }),
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
