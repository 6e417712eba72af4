import { EventSourceParserStream } from 'eventsource-parser/stream';
import { CallaError, type ErrorData } from '../../../../grammar/CallaError.js';
import type { Uploaded } from '../../../http/routes/Uploaded.js';
import { storedKey } from './storedKey.js';

interface GraphqlReply<Data> {
  data?: Data;
  errors?: { message: string; extensions?: Partial<ErrorData> }[];
}

export interface GatewayOptions {
  /** Hears whenever the key is missing, wrong or expired, whatever was asked. */
  onRefusal?(error: CallaError): void;
  /** Default: the key of this tab. */
  key?(): string | undefined;
}

/** The gateway that served the page. Addresses are relative, so that a proxy may put it under any path. */
export class Gateway {
  constructor(private readonly options: GatewayOptions) {}

  /** The `data` of an operation. Its first error is thrown. */
  async ask<Data>(query: string, variables?: object, signal?: AbortSignal): Promise<Data> {
    return this.read(await this.post({ query, variables }, '*/*', signal), signal);
  }

  /** Resolves once the subscription is open. Its events end only by throwing. */
  async subscribe<Data>(query: string, signal: AbortSignal): Promise<AsyncIterable<Data>> {
    const response = await this.post({ query }, 'text/event-stream', signal);
    const isStream = response?.headers.get('content-type')?.startsWith('text/event-stream');
    return isStream && response?.body ? this.eventsOf(response.body) : this.read(response, signal);
  }

  /** `fetch` cannot tell how much of a body has been sent. */
  upload(
    index: string,
    file: File,
    settings: URLSearchParams,
    onProgress: (fraction: number) => void,
    signal: AbortSignal,
  ): Promise<Uploaded> {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', `indexes/${encodeURIComponent(index)}/documents?${settings}`);
      request.responseType = 'json';
      for (const [name, value] of Object.entries(this.authorization())) request.setRequestHeader(name, value);
      request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
      request.onloadend = () => {
        const { status, response } = request;
        if (status === 200) resolve(response);
        else reject(response?.error ? this.errorOf(response.error) : noAnswer(status));
      };
      signal.addEventListener('abort', () => request.abort());
      request.send(file);
    });
  }

  private post(operation: object, accept: string, signal?: AbortSignal): Promise<Response | undefined> {
    const headers = { 'content-type': 'application/json', accept, ...this.authorization() };
    return fetch('graphql', { method: 'POST', headers, body: JSON.stringify(operation), signal }).catch(
      () => undefined,
    );
  }

  private async read<Data>(response: Response | undefined, signal?: AbortSignal): Promise<Data> {
    const reply: GraphqlReply<Data> | undefined = await response?.json().catch(() => undefined);
    signal?.throwIfAborted();
    return this.dataOf(reply, response?.status);
  }

  private async *eventsOf<Data>(body: NonNullable<Response['body']>): AsyncGenerator<Data> {
    const events = body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream()).getReader();
    for (;;) {
      const { value } = await events.read().catch(() => ({ value: undefined }));
      if (value === undefined) throw noAnswer(undefined);
      if (value.event === 'next') yield this.dataOf<Data>(JSON.parse(value.data));
    }
  }

  private dataOf<Data>(reply: GraphqlReply<Data> | undefined, status?: number): Data {
    const [error] = reply?.errors ?? [];
    if (error) throw this.errorOf({ code: 'INTERNAL', ...error.extensions, message: error.message });
    if (reply?.data) return reply.data;
    throw noAnswer(status);
  }

  private errorOf(data: ErrorData): CallaError {
    const error = CallaError.fromJSON(data);
    if (error.code === 'UNAUTHENTICATED') this.options.onRefusal?.(error);
    return error;
  }

  private authorization(): Record<string, string> {
    const key = (this.options.key ?? storedKey)();
    return key === undefined ? {} : { authorization: `Bearer ${key}` };
  }
}

export function isError(error: unknown, ...codes: ErrorData['code'][]): error is CallaError {
  return error instanceof CallaError && codes.includes(error.code);
}

function noAnswer(status: number | undefined): CallaError {
  const cause = status ? `The gateway answered with status ${status}` : 'The gateway cannot be reached';
  return new CallaError('IO', `${cause}. Check that it is running, and try again.`);
}
