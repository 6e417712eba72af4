import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { removeFolder, temporaryFolder } from './folders.js';
import { freePorts } from './opensearch.js';

const { MINIO_PREFIX, CALLA_REQUIRE_SERVICES } = process.env;
const HOW_TO_GET_IT =
  'Install it with `micromamba create -p DIR -c conda-forge minio-server` and set MINIO_PREFIX=DIR.';
const START_MS = 60_000;
const credentials = { accessKeyId: 'calla-test', secretAccessKey: 'calla-test-secret' };

/** Whether the tests that need MinIO can run. If not it says why, or under CALLA_REQUIRE_SERVICES=1 throws. */
export function hasMinio() {
  if (MINIO_PREFIX) return true;
  if (CALLA_REQUIRE_SERVICES === '1') throw new Error(`MinIO is required. ${HOW_TO_GET_IT}`);
  process.stderr.write(`Skipping the tests that need MinIO. ${HOW_TO_GET_IT}\n`);
  return false;
}

/** A server on loopback with one empty bucket. `env` points a client at it, and keeps it from looking anywhere else. */
export async function startMinio(bucket) {
  const home = temporaryFolder();
  const [port] = await freePorts(1);
  const endpoint = `http://127.0.0.1:${port}`;
  const child = spawn(
    join(MINIO_PREFIX, 'bin/minio'),
    ['server', join(home, 'data'), '--address', `127.0.0.1:${port}`],
    {
      stdio: 'ignore',
      env: {
        HOME: home,
        PATH: process.env.PATH,
        MINIO_ROOT_USER: credentials.accessKeyId,
        MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
        MINIO_BROWSER: 'off',
        MINIO_UPDATE: 'off',
      },
    },
  );
  const exited = once(child, 'exit');
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true, maxAttempts: 1 });
  async function stop() {
    client.destroy();
    child.kill('SIGKILL');
    await exited;
    removeFolder(home);
  }
  for (const end = Date.now() + START_MS; ; await sleep(100)) {
    const failure = await client.send(new CreateBucketCommand({ Bucket: bucket })).then(
      () => undefined,
      (error) => error,
    );
    if (failure === undefined) break;
    if (Date.now() > end || child.exitCode !== null) return stop().then(() => Promise.reject(failure));
  }
  const env = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return { env, client, stop };
}
