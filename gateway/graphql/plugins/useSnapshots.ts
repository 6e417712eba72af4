import { getOperationAST } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Context, Shared } from '../Context.js';
import { Reads } from '../Reads.js';

/** Completes the context, and has a query see one snapshot of each index. A mutation's fields see each other's work. */
export function useSnapshots({ limits, subscriptions }: Shared): Plugin<Context> {
  return {
    onContextBuilding: ({ context: { session, signal }, extendContext }) =>
      extendContext({ limits, subscriptions, reads: new Reads(session, signal) }),
    onExecute({ args: { document, operationName }, context, executeFn, setExecuteFn }) {
      if (getOperationAST(document, operationName)?.operation !== 'query') return;
      setExecuteFn((args) => context.reads.pinned(() => executeFn(args)));
    },
  };
}
