import type { SearchHooks } from '../../engine/search/SearchHooks.js';
import { CallaError, messageOf } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { estimateMemory } from './estimateMemory.js';

/** Throws if the hook refuses the search. Otherwise returns what calls the end hook. */
export function callStartHook(
  hooks: SearchHooks,
  snapshot: SearchedSnapshot,
  request: CompiledRequest,
): (error: unknown) => void {
  const started = performance.now();
  const event = { index: snapshot.name, request, memoryEstimate: estimateMemory(snapshot, request) };
  const verdict = hooks.onSearchStart?.(event);
  if (verdict instanceof Promise) {
    verdict.catch(warn);
    throw new CallaError(
      'BAD_CONFIG',
      'onSearchStart returned a promise, which cannot refuse in time. Make it synchronous.',
    );
  }
  if (verdict === false) {
    throw new CallaError(
      'LIMIT',
      `The onSearchStart hook of "${event.index}" refused this search, which would need about ` +
        `${event.memoryEstimate} bytes. Ask for fewer hits or aggregations.`,
    );
  }
  return (error) => {
    const tookMs = performance.now() - started;
    const call = async (): Promise<void> =>
      hooks.onSearchEnd?.(error === undefined ? { ...event, tookMs } : { ...event, tookMs, error });
    call().catch(warn);
  };
}

function warn(error: unknown): void {
  process.emitWarning(`A search hook failed: ${messageOf(error)}`, 'CallaWarning');
}
