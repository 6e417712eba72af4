import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Work that waits for input cannot see the signal. What it leaves is removed by the next writer. */
const GRACE_MS = 3000;

/** Turns Ctrl-C into a signal by which `work` can tidy up. A second one ends the process at once. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = () => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (name: NodeJS.Signals) => {
    stopListening();
    controller.abort();
    setTimeout(() => process.exit(128 + constants.signals[name]), GRACE_MS).unref();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    stopListening();
  }
}
