import type { Statistics } from '../../engine/search/Statistics.js';
import type { ErrorData } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { FetchedHit, ShardAnswer, ShardMatch, ShardPage, StoredDocument } from '../Shard.js';
import type { WireField } from './wireFields.js';

/** Gateways talk by posting one `Call` as JSON to this path, and get one `Reply`. */
export const SHARD_PATH = '/shard';

/**
 * Raised whenever a call, a reply or a partial aggregation changes its meaning. Both ends must have the same.
 * What is only added goes into `ABILITIES` instead.
 */
export const PROTOCOL_VERSION = 1;

/** How many pages of a search both ends remember, so that their matches can still be fetched. */
export const REMEMBERED_PAGES = 8;

export interface Envelope {
  version: number;
  /** What is left of the caller's time. Clocks differ, so it is not a moment. */
  timeoutMs: number;
  /** Pins that are done with. They ride on any call, so that releasing costs no round trip. */
  release?: string[];
}

export type Step = keyof Calls;
export type ReadStep = Exclude<Step, 'ping' | 'pin'>;
export type Call = Envelope & { [S in Step]: { step: S } & Calls[S] }[Step];

export interface Calls {
  /** Shows that the gateway is not frozen, and renews the leases of `renew`. */
  ping: { renew?: string[] };
  pin: PinCall & { knownFields?: string };
  /** Makes a pin that was guessed, and reads nothing. */
  check: OnPin;
  statistics: SearchCall;
  query: SearchCall & {
    statistics: WireStatistics;
    page: ShardPage;
    pageNumber: number;
    /** The matches come with their hits, which saves the third step. */
    prefetch: boolean;
    /** The gateway's own part of `statistics`, as JSON, if it was guessed. The call is refused unless it is right. */
    guessed?: string;
  };
  fetch: SearchCall & { statistics: WireStatistics; places: PagePosition[] };
  documents: Hidings & OnPin & { ids: readonly string[] };
  embed: OnPin & { field: string; text: string };
  suggestions: Hidings &
    OnPin & {
      kind: 'complete' | 'correct';
      word: string;
      field?: string;
      filter?: CompiledRequest;
    };
}

export interface PinCall {
  index: string;
  allowPartial: boolean;
  /** The remote members that this call has come through. */
  via: string[];
}

/** Pins as part of another step, unless that has been done. It is refused unless `layout` is still that of `Pinned`. */
export interface PinRequest extends PinCall {
  /** Chosen by the caller, who can thus release the pin even if the reply is lost. */
  id: string;
  layout: string;
}

interface OnPin {
  pin: string | PinRequest;
}

export interface Hidings {
  /** The pin is read `without` each of these lists of fields, in turn. Left out if there is none. */
  hidings?: readonly (readonly string[])[];
}

export interface SearchCall extends OnPin {
  /** Chosen by the caller, and unique within the pin. */
  search: number;
  /** Sent with the first step only. */
  start?: Hidings & { request: CompiledRequest; allowPartial: boolean };
}

export interface Results {
  ping: Record<string, never>;
  pin: Pinned;
  check: Record<string, never>;
  statistics: { statistics: WireStatistics };
  query: Omit<ShardAnswer, 'matches'> & { matches: Omit<ShardMatch, 'address'>[]; hits?: FetchedHit[] };
  fetch: { hits: FetchedHit[] };
  documents: { documents: (StoredDocument | null)[] };
  embed: { vector?: number[] };
  suggestions: { counts: [term: string, documents: number][] };
}

export interface Pinned {
  pin: string;
  /** The pin is dropped when it has not been used or renewed for this long. */
  leaseMs: number;
  shardCount: number;
  documentCount: number;
  maxPageSize: number;
  idField?: string;
  /** Those of `ABILITIES` that the gateway has. The release names none. */
  abilities?: readonly string[];
  fieldsDigest: string;
  /** Left out if the call's `knownFields` is their digest. */
  fields?: WireField[];
  /** Changes with any of the above but `pin` and `documentCount`. Given by a gateway that checks guesses. */
  layout?: string;
}

/**
 * A match by its rank in a page that the gateway gave. Real addresses never leave it: a caller could make one up,
 * and read what its key's filter hides.
 */
export type PagePosition = [pageNumber: number, rank: number];

export type Reply<Result = unknown> = { version: number } & ({ result: Result } | Refusal);

export interface Refusal {
  error: ErrorData;
  /** `expired`: pin again. `loop`: the call has come back to where it was. `changed`: a guess was wrong. */
  reason?: 'expired' | 'loop' | 'changed';
}

export type WireStatistics = [field: string, documents: number, totalLength: number, terms: [string, number][]][];

export function statisticsToWire(statistics: Statistics): WireStatistics {
  return [...statistics].map(([name, field]) => [name, field.documents, field.totalLength, [...field.terms]]);
}

export function statisticsFromWire(wire: WireStatistics): Statistics {
  return new Map(
    wire.map(([name, documents, totalLength, terms]) => [name, { documents, totalLength, terms: new Map(terms) }]),
  );
}
