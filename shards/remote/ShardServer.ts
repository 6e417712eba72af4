import { createHash } from 'node:crypto';
import { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { SearchMemory } from '../../engine/memory/SearchMemory.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { CallaError } from '../../grammar/CallaError.js';
import { DEFAULT_LIMITS, type Limits, overLimit, withDefaults } from '../../grammar/limits.js';
import { within } from '../awaitable.js';
import { WrongGuess } from '../Guesses.js';
import { isDeclined } from '../memberFailure.js';
import { isLarge } from '../pieces.js';
import type { Awaitable, Shard, ShardReader } from '../Shard.js';
import { commonestFirst, firstTerms } from '../termPages.js';
import { ABILITIES } from './abilities.js';
import { keepSearch, type Pin, Pins } from './Pins.js';
import { parseCall, recompile } from './parseCall.js';
import {
  type Call,
  type Calls,
  type Hidings,
  type PinCall,
  type Pinned,
  type PinRequest,
  PROTOCOL_VERSION,
  type ReadStep,
  type Refusal,
  type Reply,
  type Results,
  type SearchCall,
  type Step,
} from './protocol.js';
import { stringifyReply, writeReply } from './replyJson.js';
import { Expired, ServedSearch } from './ServedSearch.js';
import { layTrail, type Trail } from './trail.js';
import { fieldsToWire } from './wireFields.js';

/** Of the terms that complete a word, the commonest this many are sent. */
const MOST_TERMS = 16_384;

/** Who is calling, as the gateway has found out. */
export interface Caller {
  /** The same for every call with one key or token, and for no other. */
  owner: string;
  /** The index or alias of that name, as this caller may see it. */
  resolve(name: string): Awaitable<Shard>;
  /** Is told of internal errors. The caller learns only that there was one. */
  onError?(error: unknown): void;
}

export interface ShardServerOptions {
  limits?: Partial<Limits>;
  /** How long a pin outlives its last use. Default 30,000. */
  leaseMs?: number;
  /** Default 4,096. */
  pinsPerOwner?: number;
}

/** A large body is a stream. */
export interface WrittenReply {
  status: number;
  body: string | ReadableStream<Uint8Array>;
}

type ReadCall = Extract<Call, { step: ReadStep }>;

/** A scan may ask for pages of this size, however small the result window is. */
const LEAST_PAGE_LIMIT = 1024;
/** Groups are paged from the top, in rounds that grow fourfold. */
const GROUPS_PER_BUCKET = 4;
/** The share of the caller's time that we take, so that a partial answer can still travel back. */
const TIME_SHARE = 0.95;

/** Lets other gateways use this one's indexes as members of their aliases. */
export class ShardServer {
  /** Those of later calls. */
  limits: Limits;
  private readonly pins: Pins;

  constructor({ limits, leaseMs = 30_000, pinsPerOwner = 4096 }: ShardServerOptions = {}) {
    this.limits = withDefaults(DEFAULT_LIMITS, limits);
    this.pins = new Pins(leaseMs, pinsPerOwner);
  }

  private get maxPageSize(): number {
    return Math.max(this.limits.resultWindow + 1, LEAST_PAGE_LIMIT);
  }

  get pinCount(): number {
    return this.pins.size;
  }

  /** Answers the body of a `POST` to `SHARD_PATH`. The work stops if `signal` is aborted. */
  async handle(body: string, signal: AbortSignal, caller: Caller): Promise<WrittenReply> {
    const memory = new SearchMemory(new RequestMemory(this.limits.requestMemory), true);
    const trail: Trail = { via: [] };
    try {
      const call = parseCall(body);
      const timeoutMs = Math.min(call.timeoutMs * TIME_SHARE, this.limits.searchMs);
      const deadline = new Deadline(timeoutMs, signal, undefined, memory);
      const result = await this.answer(call, caller, deadline, trail);
      const reply: Reply = { version: PROTOCOL_VERSION, result };
      if (!isLarge(reply)) return { status: 200, body: stringifyReply(reply) };
      return { status: 200, body: streamOf(await runInSlices(writeReply(reply, memory), deadline)) };
    } catch (error) {
      const refusal: Refusal = trail.loop ? { error: trail.loop, reason: 'loop' } : refusalOf(error, caller);
      const status = refusal.error.code === 'INTERNAL' ? 500 : 400;
      return { status, body: stringifyReply({ version: PROTOCOL_VERSION, ...refusal }) };
    } finally {
      memory.end();
    }
  }

  /** Releases every pin. */
  close(): void {
    this.pins.close();
  }

  private answer(call: Call, caller: Caller, deadline: Deadline, trail: Trail): Awaitable<Results[Step]> {
    for (const pin of call.release ?? []) this.pins.release(caller.owner, pin);
    if (call.step === 'pin') return this.pin(call, caller, deadline, trail);
    if (call.step === 'ping') {
      for (const pin of call.renew ?? []) this.pins.renew(caller.owner, pin);
      return {};
    }
    if (typeof call.pin !== 'string') return this.pinAndRead(call, call.pin, caller, deadline, trail);
    return this.readPinned(call, call.pin, caller, deadline);
  }

  private async pin(call: Calls['pin'], caller: Caller, deadline: Deadline, trail: Trail): Promise<Pinned> {
    const reader = await readerOf(call, caller, deadline, trail);
    const fieldsDigest = digestOf(reader.fields);
    return {
      pin: this.pins.add(caller.owner, reader),
      leaseMs: this.pins.leaseMs,
      shardCount: reader.shardCount,
      documentCount: reader.documentCount,
      maxPageSize: this.maxPageSizeOf(reader),
      idField: reader.idField,
      abilities: ABILITIES,
      fieldsDigest,
      fields: fieldsDigest === call.knownFields ? undefined : fieldsToWire(reader.fields),
      layout: this.layoutOf(reader),
    };
  }

  private async pinAndRead(
    call: ReadCall,
    request: PinRequest,
    caller: Caller,
    deadline: Deadline,
    trail: Trail,
  ): Promise<Results[Step]> {
    const reader = await readerOf(request, caller, deadline, trail);
    if (request.layout !== this.layoutOf(reader)) {
      reader.release();
      throw new WrongGuess();
    }
    this.pins.add(caller.owner, reader, request.id);
    return this.readPinned(call, request.id, caller, deadline);
  }

  private readPinned(call: ReadCall, id: string, { owner }: Caller, deadline: Deadline): Promise<Results[Step]> {
    return this.pins.use(owner, id, (pin) => this.read(call, pin, deadline).catch(asUnsupported));
  }

  private maxPageSizeOf(reader: ShardReader): number {
    return Math.min(this.maxPageSize, reader.maxPageSize ?? Infinity);
  }

  private layoutOf(reader: ShardReader): string {
    const { fields, shardCount, idField = '' } = reader;
    // Abilities are only ever added to, so their number names them.
    return `${digestOf(fields)} ${shardCount} ${this.maxPageSizeOf(reader)} ${this.pins.leaseMs} ${ABILITIES.length} ${idField}`;
  }

  private async read(call: ReadCall, pin: Pin, deadline: Deadline): Promise<Results[Step]> {
    const { limits } = this;
    switch (call.step) {
      case 'check':
        return {};
      case 'statistics':
        return this.searchOf(call, pin).statistics(deadline);
      case 'query': {
        const search = this.searchOf(call, pin);
        if (search.request.distinct === undefined) this.checkPageSize(call.page.size);
        else if (call.page.size > GROUPS_PER_BUCKET * limits.buckets)
          throw overLimit(limits, 'buckets', 'Paging this deep');
        return search.query(call, deadline);
      }
      case 'fetch':
        this.checkPageSize(call.places.length);
        return this.searchOf(call, pin).fetch(call, deadline);
      case 'documents': {
        if (call.ids.length > limits.inValues) throw overLimit(limits, 'inValues', 'The number of ids');
        return {
          documents: (await readerFor(call, pin).documents(call.ids, deadline)).map((document) => document ?? null),
        };
      }
      case 'embed': {
        if (call.text.length > limits.queryLength) throw overLimit(limits, 'queryLength', 'The length of nearest.text');
        const embedding = Promise.resolve(pin.reader.embed?.(call.field, call.text, deadline));
        return { vector: await within(deadline, embedding.catch(asEmbedderFailure)) };
      }
      case 'suggestions': {
        const { kind, word, field } = call;
        if (word.length > limits.queryLength) throw overLimit(limits, 'queryLength', 'The length of the word');
        const reader = readerFor(call, pin);
        // Only a caller that takes addresses for keywords asks, and their terms would mean nothing to it.
        if (field !== undefined && reader.fields.get(field)?.type === 'ip') return { counts: [] };
        const filter = call.filter && recompile(call.filter, limits, call);
        const pages = reader.suggestions({ kind, word, field, filter }, deadline);
        return { counts: await firstTerms(pages, Math.max(MOST_TERMS, limits.resultWindow), commonestFirst) };
      }
    }
  }

  private searchOf({ search: number, start }: SearchCall, pin: Pin): ServedSearch {
    const search =
      pin.searches.get(number) ??
      (start &&
        new ServedSearch(readerFor(start, pin), recompile(start.request, this.limits, start), start.allowPartial));
    if (search === undefined) throw new Expired();
    keepSearch(pin, number, search);
    return search;
  }

  private checkPageSize(size: number): void {
    if (size > this.maxPageSize) throw overLimit(this.limits, 'resultWindow', `A page of ${size} hits`);
  }
}

/** The caller releases it. */
async function readerOf(call: PinCall, caller: Caller, deadline: Deadline, trail: Trail): Promise<ShardReader> {
  trail.via = call.via;
  layTrail(deadline, trail);
  const reader = await (await caller.resolve(call.index)).pin(deadline, call.allowPartial);
  try {
    if (trail.loop) throw trail.loop;
    deadline.check();
    return reader;
  } catch (error) {
    reader.release();
    throw error;
  }
}

/** The pin keeps the release. */
function readerFor({ hidings = [] }: Hidings, { reader }: Pin): ShardReader {
  return hidings.reduce((wider, fields) => wider.without(fields), reader);
}

function streamOf(chunks: Buffer[]): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller) {
      for (const chunk of chunks.splice(0)) controller.enqueue(chunk);
      controller.close();
    },
  });
}

/** To the caller, a gateway whose embedder is missing is still a sound one. */
function asEmbedderFailure(error: unknown): never {
  throw error instanceof CallaError && error.code === 'BAD_CONFIG'
    ? new CallaError('EMBEDDER_FAILED', error.message)
    : error;
}

/** A key that has pinned is a good one. What its filter forbids is the request, which any other endpoint would refuse too. */
function asUnsupported(error: unknown): never {
  throw isDeclined(error) ? new CallaError('UNSUPPORTED', error.message) : error;
}

function refusalOf(error: unknown, caller: Caller): Refusal {
  if (error instanceof Expired) return { error, reason: 'expired' };
  if (error instanceof WrongGuess) return { error, reason: 'changed' };
  if (error instanceof CallaError && error.code !== 'INTERNAL') return { error };
  caller.onError?.(error);
  return { error: { code: 'INTERNAL', message: 'it had an internal error, which is in its log.' } };
}

const digests = new WeakMap<ShardReader['fields'], string>();

function digestOf(fields: ShardReader['fields']): string {
  const digest =
    digests.get(fields) ??
    createHash('sha256')
      .update(JSON.stringify([...fields.values()]))
      .digest('base64');
  digests.set(fields, digest);
  return digest;
}
