import { CallaError, type ErrorData } from '../../../grammar/CallaError.js';

export interface UploadReport {
  index: string;
  documents: number;
  skipped: number;
  replaced?: number;
  badRows: string[];
  warnings: string[];
}

interface GraphqlReply<Data> {
  data?: Data;
  errors?: { message: string; extensions?: Partial<ErrorData> }[];
}

const KEY_ITEM = 'calla.key';

/** The gateway that served the page. Addresses are relative, so that a proxy may put it under any path. */
export class Gateway {
  get key(): string | undefined {
    return sessionStorage.getItem(KEY_ITEM) ?? undefined;
  }

  set key(key: string | undefined) {
    if (key === undefined) sessionStorage.removeItem(KEY_ITEM);
    else sessionStorage.setItem(KEY_ITEM, key);
  }

  /** The `data` of an operation. Its first error is thrown. */
  async ask<Data>(query: string, variables?: object, signal?: AbortSignal): Promise<Data> {
    const headers = { 'content-type': 'application/json', ...this.authorization() };
    const response = await fetch('graphql', {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
      signal,
    }).catch(() => undefined);
    const reply: GraphqlReply<Data> | undefined = await response?.json().catch(() => undefined);
    signal?.throwIfAborted();
    const [error] = reply?.errors ?? [];
    if (error) throw CallaError.fromJSON({ code: 'INTERNAL', ...error.extensions, message: error.message });
    if (reply?.data) return reply.data;
    throw noAnswer(response?.status);
  }

  /** `fetch` cannot tell how much of a body has been sent. */
  upload(
    index: string,
    file: File,
    settings: URLSearchParams,
    onProgress: (fraction: number) => void,
    signal: AbortSignal,
  ): Promise<UploadReport> {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', `indexes/${encodeURIComponent(index)}/documents?${settings}`);
      request.responseType = 'json';
      for (const [name, value] of Object.entries(this.authorization())) request.setRequestHeader(name, value);
      request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
      request.onloadend = () => {
        const { status, response } = request;
        if (status === 200) resolve(response);
        else reject(response?.error ? CallaError.fromJSON(response.error) : noAnswer(status));
      };
      signal.addEventListener('abort', () => request.abort());
      request.send(file);
    });
  }

  private authorization(): Record<string, string> {
    return this.key === undefined ? {} : { authorization: `Bearer ${this.key}` };
  }
}

function noAnswer(status: number | undefined): CallaError {
  const cause = status ? `The gateway answered with status ${status}` : 'The gateway cannot be reached';
  return new CallaError('IO', `${cause}. Check that it is running, and try again.`);
}
