// Preloaded into `calla index`, which then writes its peak memory to file descriptor 3 as it exits.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { peakMb } from './peakMb.js';

if (isMainThread) process.on('exit', () => writeSync(3, String(peakMb())));
