import { LONGEST_TIMER_MS } from '../../../grammar/limits.js';
import { type GatewayLimits, overGatewayLimit } from '../../config/Config.js';
import { HttpError } from '../HttpError.js';

const PROGRESS_BYTES = 64 << 10;

/**
 * The chunks of an upload, which is given up if it makes no progress while its place `isWanted`. Only the time spent
 * waiting for the sender counts.
 */
export async function* unlessStalled(
  chunks: AsyncGenerator<Uint8Array>,
  limits: GatewayLimits,
  isWanted: () => boolean,
): AsyncGenerator<Uint8Array> {
  const patience = Math.min(limits.uploadStallMs, LONGEST_TIMER_MS);
  let bytes = 0;
  let waited = 0;
  let timer: NodeJS.Timeout | undefined;
  try {
    for (;;) {
      const asked = performance.now();
      const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
        const look = (): void => {
          if (isWanted()) reject(stalled(limits));
          else timer = setTimeout(look, patience);
        };
        timer = setTimeout(look, Math.max(patience - waited, 0));
        chunks.next().then(resolve, reject);
      });
      clearTimeout(timer);
      if (next.done) return;
      bytes += next.value.length;
      waited += performance.now() - asked;
      if (bytes >= PROGRESS_BYTES) [bytes, waited] = [0, 0];
      yield next.value;
    }
  } finally {
    clearTimeout(timer);
    // This waits behind the read that stalled, which ends with the connection.
    chunks.return(undefined).catch(() => {});
  }
}

function stalled(limits: GatewayLimits): HttpError {
  const what = `Another upload is waiting, and the time that this one takes to send ${PROGRESS_BYTES >> 10} KB`;
  return new HttpError(408, 'TIMEOUT', overGatewayLimit(limits, 'uploadStallMs', what).message, {
    connection: 'close',
  });
}
