import { fork } from 'node:child_process';
import { once } from 'node:events';

/**
 * Calls the function `name` of this folder's file of that name in a process of its own, so that no measurement
 * inherits another's heap or compiled code. Gives what it returns, with the process's `peakMb`.
 * `env` adds to its environment; `undefined` unsets a variable.
 */
export async function runJob(name, input, env = {}) {
  const child = fork(new URL('jobProcess.js', import.meta.url), [name], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, ...env },
  });
  let result;
  child.on('message', (message) => {
    result = message;
  });
  child.send(input);
  const [code, signal] = await once(child, 'close');
  if (code !== 0 || result === undefined) throw new Error(`The job ${name} ended with ${signal ?? `status ${code}`}.`);
  return result;
}
