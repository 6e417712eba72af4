import { messageOf } from '../../../../grammar/CallaError.js';
import { type Gateway, isError } from './Gateway.js';
import { type Arguments, printSearch } from './printSearch.js';

export interface Parts {
  /** The selections without which there is no answer. */
  needed?: readonly string[];
  /** The selections that may fail, by their aliases. */
  optional: ReadonlyMap<string, string>;
}

export interface PartialAnswer<Data> {
  data: Data;
  /** Why each of the optional parts that is absent failed. */
  failures: Map<string, string>;
  /** An operation that gives `data`. */
  operation: string;
}

/** Asks for all the parts in one pass. Only if that fails is each asked for alone, so that one cannot spoil the rest. */
export async function searchInParts<Data extends object>(
  gateway: Gateway,
  args: Arguments,
  { needed = ['tookMs'], optional }: Parts,
  signal?: AbortSignal,
): Promise<PartialAnswer<Data>> {
  const failures = new Map<string, string>();
  const parts = [...optional].map(([alias, selection]) => ({ alias, line: `${alias}: ${selection}` }));
  const operation = (): string =>
    printSearch(args, [...needed, ...parts.flatMap(({ alias, line }) => (failures.has(alias) ? [] : line))]);
  const ask = async (text: string): Promise<Data> =>
    (await gateway.ask<{ search: Data }>(text, undefined, signal)).search;
  try {
    return { data: await ask(operation()), failures, operation: operation() };
  } catch (error) {
    // Whoever sets a time limit does not want it to be spent again for each part.
    const isTooSlow = isError(error, 'TIMEOUT') && args.timeoutMs !== undefined;
    if (parts.length === 0 || isTooSlow || isError(error, 'IO', 'UNAUTHENTICATED', 'BUSY')) throw error;
  }
  const data = await ask(printSearch(args, needed));
  const answers = parts.map(({ alias, line }) =>
    ask(printSearch(args, [line])).catch((error) => void failures.set(alias, messageOf(error))),
  );
  Object.assign(data, ...(await Promise.all(answers)));
  signal?.throwIfAborted();
  return { data, failures, operation: operation() };
}
