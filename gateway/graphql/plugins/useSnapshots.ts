import { getOperationAST } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { RequestMemory } from '../../../engine/memory/RequestMemory.js';
import type { Context, Shared } from '../Context.js';
import { Reads } from '../Reads.js';

/** Completes the context, and has a query see one snapshot of each index. A mutation's fields see each other's work. */
export function useSnapshots({ limits, subscriptions, healthOf }: Shared): Plugin<Context> {
  return {
    onContextBuilding: ({ context: { session, signal }, extendContext }) =>
      extendContext({ limits, subscriptions, healthOf, reads: new Reads(session, signal) }),
    onExecute({ args: { document, operationName }, context, executeFn, setExecuteFn }) {
      if (getOperationAST(document, operationName)?.operation !== 'query') return;
      setExecuteFn((args) => {
        const memory = context.memory ?? new RequestMemory(limits.requestMemory);
        const running = context.reads.pinned(memory, () => executeFn(args));
        return memory === context.memory ? running : running.finally(() => memory.close());
      });
    },
  };
}
