import { execFile } from 'node:child_process';

/** Only a hang takes this long, even on a busy machine. */
const MOST_MS = 50_000;

export const heapCap = (megabytes) => `--max-old-space-size=${megabytes}`;

/** Runs Node with a cap on its heap and its time. `status` is the exit status, or the signal that ended it. */
export function runCapped(args, { heapMb, timeout = MOST_MS, cwd, input }) {
  return new Promise((resolve) => {
    const settings = { cwd, timeout, killSignal: 'SIGKILL', maxBuffer: 1 << 28 };
    const child = execFile(process.execPath, [heapCap(heapMb), ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {});
    if (input) input.pipe(child.stdin);
    else child.stdin.end();
  });
}
