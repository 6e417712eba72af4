#!/usr/bin/env node
import { CommanderError } from 'commander';
import { reportError } from './errors.js';
import { keepCompiledCode } from './keepCompiledCode.js';
import { createProgram } from './program.js';

// A reader such as `head` has all it wanted.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.stderr.write(`IO  The output cannot be written: ${error.message}\n`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});
// With nobody to read the messages, the work still has to be finished.
process.stderr.on('error', () => {});
// The S3 client would warn of what its later versions need, and ours is pinned.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
keepCompiledCode();

try {
  await createProgram().parseAsync();
} catch (error) {
  // Input that was left half read would keep the process waiting for its writer.
  process.stdin.destroy();
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else process.exitCode = reportError(error);
}
