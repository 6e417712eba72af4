// Calla needs files beside its modules, so it must stay outside a bundle, and be copied whole by what traces files.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { CallaError } from '../../grammar/CallaError.js';

/** @internal For the files that are not plain modules. A bundler cannot see through it, and so leaves them alone. */
export function ownRequire(): NodeJS.Require {
  return createRequire(import.meta.url);
}

let isInPlace: boolean | undefined;

/** Fails now, where a bundle would fail later and unseen, as in the first merge. */
export function refuseIfBundled(): void {
  isInPlace ??= findsWorkers();
  if (isInPlace) return;
  throw new CallaError(
    'UNSUPPORTED',
    'calla-search was bundled, and so has lost its workers and its file lock. Leave it outside the bundle: ' +
      "in Next.js with serverExternalPackages: ['calla-search'], in esbuild with --external:calla-search.",
  );
}

function findsWorkers(): boolean {
  try {
    return existsSync(ownRequire().resolve('#dist/store/merge/mergeWorker.js'));
  } catch {
    return false;
  }
}

/** @internal Never called: it leads a tracer to what `gateway/build/writeTraced.mjs` has listed. */
export function leadTracers(): NodeJS.Require {
  // A tracer knows `require` only by that name, which the build would drop if it were used just once.
  const require = createRequire(import.meta.url);
  require('#traced');
  return require;
}
