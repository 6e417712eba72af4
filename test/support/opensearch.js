import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const { OPENSEARCH_PREFIX, OPENSEARCH_URL, CALLA_REQUIRE_SERVICES } = process.env;
const HOW_TO_GET_IT =
  'Install it with `micromamba create -p DIR -c conda-forge opensearch` and set OPENSEARCH_PREFIX=DIR, ' +
  'or set OPENSEARCH_URL to a node that may be written to.';
const NOBODY = 65534;
const START_MS = 240_000;
/** The first compiler alone starts a node in half the time. A benchmark passes its own options. */
const QUICK_START = '-Xms512m -Xmx512m -XX:TieredStopAtLevel=1';

/** Whether the tests that need OpenSearch can run. If not it says why, or under CALLA_REQUIRE_SERVICES=1 throws. */
export function hasOpenSearch() {
  if (OPENSEARCH_PREFIX || OPENSEARCH_URL) return true;
  if (CALLA_REQUIRE_SERVICES === '1') throw new Error(`OpenSearch is required. ${HOW_TO_GET_IT}`);
  process.stderr.write(`Skipping the tests that need OpenSearch. ${HOW_TO_GET_IT}\n`);
  return false;
}

/** `{ url, stop }` for the node at OPENSEARCH_URL, or else for a new one. */
export async function startOpenSearch(options) {
  if (OPENSEARCH_URL) return { url: OPENSEARCH_URL, stop: async () => {} };
  const [node] = await startCluster(1, options);
  return node;
}

/** Starts nodes on loopback, each `{ url, pid, stop }`. The first is the cluster manager, and the only eligible one. */
export async function startCluster(size, { javaOptions = QUICK_START } = {}) {
  if (!OPENSEARCH_PREFIX) throw new Error(`OPENSEARCH_PREFIX is not set. ${HOW_TO_GET_IT}`);
  const ports = await freePorts(2 * size);
  const discovery =
    size === 1
      ? { 'discovery.type': 'single-node' }
      : { 'discovery.seed_hosts': `127.0.0.1:${ports[size]}`, 'cluster.initial_cluster_manager_nodes': 'node0' };
  const nodes = Array.from({ length: size }, (_, i) =>
    launch(javaOptions, {
      'node.name': `node${i}`,
      'node.roles': i === 0 ? 'cluster_manager,data' : 'data',
      'network.host': '127.0.0.1',
      'http.port': ports[i],
      'transport.port': ports[size + i],
      'cluster.routing.allocation.disk.threshold_enabled': false,
      ...discovery,
    }),
  );
  try {
    await Promise.all(nodes.map((node) => untilJoined(node, size)));
  } catch (error) {
    await Promise.all(nodes.map((node) => node.stop()));
    throw error;
  }
  return nodes;
}

/** OpenSearch writes in its home and refuses root, so each node gets a copy, which root hands to `nobody`. */
function launch(javaOptions, settings) {
  const home = mkdtempSync(join(tmpdir(), 'calla-opensearch-'));
  cpSync(join(OPENSEARCH_PREFIX, 'libexec/opensearch'), home, { recursive: true, dereference: true });
  for (const folder of ['plugins', 'tmp']) mkdirSync(join(home, folder), { recursive: true });
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, home]);

  const flags = Object.entries(settings).map(([name, value]) => `-E${name}=${value}`);
  const child = spawn(join(home, 'bin/opensearch'), flags, {
    ...user,
    cwd: home,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: {
      PATH: process.env.PATH,
      OPENSEARCH_JAVA_HOME: join(OPENSEARCH_PREFIX, 'lib/jvm'),
      OPENSEARCH_JAVA_OPTS: javaOptions,
      OPENSEARCH_TMPDIR: join(home, 'tmp'),
    },
  });
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const node = {
    url: `http://127.0.0.1:${settings['http.port']}`,
    pid: child.pid,
    log: '',
    running: () => child.exitCode === null && child.signalCode === null,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
      rmSync(home, { recursive: true, force: true });
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      node.log = (node.log + chunk).slice(-4000);
    });
  }
  return node;
}

async function untilJoined(node, size) {
  for (const end = Date.now() + START_MS; node.running() && Date.now() < end; await sleep(250)) {
    const health = await fetch(`${node.url}/_cluster/health?wait_for_nodes=${size}&timeout=1s`).catch(() => undefined);
    if (health?.ok) return;
  }
  throw new Error(`OpenSearch did not start. The end of its log:\n${node.log}`);
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
