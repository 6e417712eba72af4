import type { Command } from 'commander';

/** An action that imports its command, and calls it with the arguments and then all flags, global ones included. */
export function lazily<Parameters extends unknown[]>(
  load: () => Promise<{ run(...parameters: Parameters): Promise<void> }>,
): (this: Command) => Promise<void> {
  return async function () {
    const { run } = await load();
    await run(...([...this.processedArgs, this.optsWithGlobals()] as Parameters));
  };
}
