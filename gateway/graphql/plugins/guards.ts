import type { Plugin } from 'graphql-yoga';
import type { Caller } from '../Context.js';

/** Runs `work` when the caller may go on, or throws. */
export type Admit = <T>(caller: Caller, work: () => Promise<T>) => Promise<T>;

/** A transport authenticates once, and its connection may outlast the token. Resolvers check all else, by the session. */
export function useKeys(): Plugin<object, Caller> {
  return useAdmission(({ session }, work) => {
    session.grant.requireUnexpired();
    return work();
  });
}

/** Admits an HTTP request as a whole, so that it waits unparsed and is refused with a status; any other by operation. */
export function useAdmission(admit: Admit): Plugin<object, Caller> {
  return {
    onRequest: ({ requestHandler, setRequestHandler }) =>
      setRequestHandler((request, caller) => admit(caller, async () => requestHandler(request, caller))),
    onParams({ context, paramsHandler, setParamsHandler }) {
      if (!context.isHttp) setParamsHandler((payload) => admit(context, async () => paramsHandler(payload)));
    },
  };
}
