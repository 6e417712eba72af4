import module from 'node:module';

/** As of Node 22.8. */
interface CompileCache {
  enableCompileCache?(): { directory?: string };
}

/**
 * Has Node keep what it compiles from here on for the next process, in this thread and in workers. That is a setting of
 * the whole process, so the library leaves it to its program.
 */
export function keepCompiledCode(): void {
  const directory = (module as CompileCache).enableCompileCache?.().directory;
  if (directory !== undefined) process.env.NODE_COMPILE_CACHE ??= directory;
}
