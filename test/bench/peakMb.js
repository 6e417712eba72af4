import { readFileSync } from 'node:fs';

/** The most memory that this process, with all its threads, has had resident. */
export function peakMb() {
  // On Linux, `maxRSS` starts from the size of the parent.
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  return Number(readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1]) / 1024;
}
