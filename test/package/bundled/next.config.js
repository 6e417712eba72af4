export default {
  output: 'standalone',
  outputFileTracingRoot: process.env.TRACING_ROOT,
  serverExternalPackages: process.env.OUTSIDE ? ['calla-search'] : [],
};
