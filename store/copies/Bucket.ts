import { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { CallaError, type ErrorCode, messageOf } from '../../grammar/CallaError.js';
import { hasCode } from '../directory/Directory.js';
import { describeFault } from './GatewayClient.js';

const PATIENCE_MS = 30_000;
const PART_BYTES = 8 << 20;

const REFUSALS: Record<number, [ErrorCode, remedy: string]> = {
  403: ['FORBIDDEN', 'Check the credentials, and that they may list, get, put and delete there.'],
  404: ['NOT_FOUND', 'Check the bucket and the path.'],
  409: ['LOCKED', 'Somebody else has written there meanwhile. Try again.'],
  412: ['LOCKED', 'Somebody else has written there meanwhile. Try again.'],
};

/** The objects under one path of an S3 bucket. The endpoint and credentials are the client's: the `AWS_…` variables. */
export class Bucket {
  /** `s3://bucket/path`, with no slash at its end. */
  readonly location: string;
  private readonly name: string;
  private readonly prefix: string;

  constructor(
    address: string,
    private readonly client = newClient(),
  ) {
    const [name, ...path] = address.slice('s3://'.length).split('/');
    if (name === '') throw new CallaError('BAD_NAME', `${address} names no bucket. Write it as s3://bucket/path.`);
    this.name = name;
    this.prefix = path.map((part) => part && `${part}/`).join('');
    this.location = `s3://${name}/${this.prefix}`.slice(0, -1);
  }

  /** It shares this one's connections, and closes with it. */
  folder(name: string): Bucket {
    return new Bucket(`${this.location}/${name}`, this.client);
  }

  /** Changes with the object's content. Undefined if there is none. */
  async tag(key: string, abortSignal?: AbortSignal): Promise<string | undefined> {
    const head = this.client.send(new HeadObjectCommand(this.at(key)), { abortSignal });
    return (await unlessMissing(this.attempt('read', key, head)))?.ETag;
  }

  /** Undefined if there is none. */
  async read(key: string): Promise<{ chunks: AsyncIterable<Uint8Array>; tag: string | undefined } | undefined> {
    const got = await unlessMissing(this.attempt('read', key, this.client.send(new GetObjectCommand(this.at(key)))));
    return got && { chunks: this.chunksOf(key, got.Body as Readable), tag: got.ETag };
  }

  /** With `over`, it is `LOCKED` unless the object still has that tag, or for no tag is still missing. */
  async write(key: string, text: string, over?: { tag: string | undefined }): Promise<void> {
    const condition = over && (over.tag === undefined ? { IfNoneMatch: '*' } : { IfMatch: over.tag });
    const put = new PutObjectCommand({ ...this.at(key), ...condition, Body: text, ContentType: 'application/json' });
    await this.attempt('write', key, this.client.send(put));
  }

  async upload(key: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const params = { ...this.at(key), Body: Readable.from(chunks, { objectMode: false }) };
    await this.attempt('write', key, new Upload({ client: this.client, params, partSize: PART_BYTES }).done());
  }

  async delete(key: string): Promise<void> {
    await this.attempt('delete', key, this.client.send(new DeleteObjectCommand(this.at(key))));
  }

  /** The objects and the folders that lie right in `folder`, which is empty or ends in a slash. */
  async list(folder = ''): Promise<{ keys: string[]; folders: string[] }> {
    const { client, name, prefix } = this;
    const [keys, folders]: string[][] = [[], []];
    const pages = paginateListObjectsV2({ client }, { Bucket: name, Prefix: prefix + folder, Delimiter: '/' });
    try {
      for await (const { Contents = [], CommonPrefixes = [] } of pages) {
        keys.push(...Contents.map(({ Key = '' }) => Key.slice(prefix.length)));
        folders.push(...CommonPrefixes.map(({ Prefix = '' }) => Prefix.slice(prefix.length, -1)));
      }
    } catch (error) {
      throw this.failure('list', folder, error);
    }
    return { keys, folders };
  }

  close(): void {
    this.client.destroy();
  }

  private at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.name, Key: this.prefix + key };
  }

  private async *chunksOf(key: string, body: Readable): AsyncGenerator<Uint8Array> {
    try {
      yield* body;
    } catch (error) {
      throw this.failure('read', key, error);
    }
  }

  private attempt<T>(action: string, key: string, call: Promise<T>): Promise<T> {
    return call.catch((error) => {
      throw this.failure(action, key, error);
    });
  }

  private failure(action: string, key: string, cause: unknown): CallaError {
    if (cause instanceof CallaError) return cause;
    const status = (cause as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
    const [code, remedy] = REFUSALS[status ?? 0] ?? ['IO', 'Check the AWS_… variables, and the network.'];
    const why = (status === undefined ? describeFault(cause) : `${messageOf(cause)} (HTTP ${status})`).replace(
      /\.$/,
      '',
    );
    return new CallaError(code, `Could not ${action} ${this.location}/${key}: ${why}. ${remedy}`, { cause });
  }
}

function newClient(): S3Client {
  return new S3Client({
    // Only Amazon can be relied on to have a host name for each bucket.
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL) || undefined,
    followRegionRedirects: true,
    requestHandler: { connectionTimeout: PATIENCE_MS, socketTimeout: PATIENCE_MS },
  });
}

function unlessMissing<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error) => {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  });
}
