import type { Workload } from '../threads/Thread.js';
import { threadPool } from '../threads/threadPool.js';
import type { LocalEmbedder } from './localModel.js';
import type { Model } from './Model.js';

/** Without `texts`, it asks for the model's name. */
export interface ModelTask {
  settings: LocalEmbedder;
  texts?: string[];
}

export type ModelReply = { value: unknown } | { failure: string };

/** A model takes seconds to load, so its thread outlasts the pauses between searches. */
const IDLE_MS = 30 * 60_000;

/** Loads a local model on a thread of its own, which takes one call at a time. */
export async function workerModel(settings: LocalEmbedder): Promise<Model> {
  const workload: Workload = { script: 'store/embedders/modelWorker.js', threads: 1, idleMs: IDLE_MS };
  const run = async (texts?: string[]): Promise<unknown> => {
    const reply = await threadPool.run<ModelTask, ModelReply>(workload, { settings, texts });
    if ('failure' in reply) throw new Error(reply.failure);
    return reply.value;
  };
  // A call that has run out of time may never end, and would keep the thread from all later ones.
  const stop = (): void => void threadPool.stop(workload);
  try {
    return {
      name: String(await run()),
      embed(texts, signal) {
        const stopIfLate = (): void => (signal.reason?.name === 'TimeoutError' ? stop() : undefined);
        signal.addEventListener('abort', stopIfLate);
        return run(texts).finally(() => signal.removeEventListener('abort', stopIfLate));
      },
    };
  } catch (error) {
    stop();
    throw error;
  }
}
