import { type ExecutionArgs, getOperationAST, Kind, type SelectionSetNode, valueFromASTUntyped } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Caller, ChangeLane, Lane } from '../Context.js';
import { type Disclose, graphqlErrorOf } from './useDisclosure.js';

/** Runs `work` when the caller may go on, or throws. */
export type Admit = <T>(caller: Caller, lane: Lane, work: (change: ChangeLane) => Promise<T>) => Promise<T>;

const UNPARSED: Lane = { kind: 'read', index: '' };

/** A transport authenticates once, and its connection may outlast the token. Resolvers check all else, by the session. */
export function useKeys(): Plugin<Caller, Caller> {
  return aroundRequests(({ session }, work) => {
    session.grant.requireUnexpired();
    return work();
  });
}

/** A request waits unparsed, among the reads. Once it is known what it does and to which index, it changes lane. */
export function useAdmission(admit: Admit, disclose: Disclose): Plugin<Caller, Caller> {
  return {
    ...aroundRequests((caller, work) =>
      admit(caller, UNPARSED, (change) => {
        caller.changeLane = change;
        return work();
      }),
    ),
    onExecute: ({ args, context }) =>
      context.changeLane?.(laneOf(args)).catch((error) => {
        const refusal = graphqlErrorOf(disclose(error));
        if (context.isHttp) refusal.extensions.http = { status: 503, headers: { 'retry-after': '1' } };
        throw refusal;
      }),
  };
}

/** Wraps an HTTP request as a whole, so that it is refused with a status; any other by operation. */
function aroundRequests(around: <T>(caller: Caller, work: () => Promise<T>) => Promise<T>): Plugin<Caller, Caller> {
  return {
    onRequest: ({ requestHandler, setRequestHandler }) =>
      setRequestHandler((request, caller) => around(caller, async () => requestHandler(request, caller))),
    onParams({ context, paramsHandler, setParamsHandler }) {
      if (!context.isHttp) setParamsHandler((payload) => around(context, async () => paramsHandler(payload)));
    },
  };
}

/** An operation goes by its first root field: by the index that it names, or else by its own name, as a typed root. */
function laneOf({ document, operationName, variableValues }: ExecutionArgs): Lane {
  const operation = getOperationAST(document, operationName);
  const indexOf = (set: SelectionSetNode | undefined): string => {
    const first = set?.selections[0];
    if (first === undefined) return '';
    if (first.kind === Kind.INLINE_FRAGMENT) return indexOf(first.selectionSet);
    if (first.kind === Kind.FRAGMENT_SPREAD) {
      const fragments = document.definitions.filter((each) => each.kind === Kind.FRAGMENT_DEFINITION);
      return indexOf(fragments.find(({ name }) => name.value === first.name.value)?.selectionSet);
    }
    const argument = first.arguments?.find(({ name }) => name.value === 'index' || name.value === 'name');
    const named = argument && valueFromASTUntyped(argument.value, variableValues);
    return typeof named === 'string' ? named : first.name.value;
  };
  return { kind: operation?.operation === 'mutation' ? 'write' : 'read', index: indexOf(operation?.selectionSet) };
}
