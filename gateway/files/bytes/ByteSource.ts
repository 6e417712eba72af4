/** Input that can be read from its start more than once: first to learn its types, then to load it. */
export interface ByteSource {
  /** As messages should name it. */
  readonly name: string;
  /** Unknown for a stream. */
  readonly size: number | undefined;
  /** For a file that was found in a folder: its path from there, with forward slashes. */
  readonly relativePath?: string;
  /** `last` promises that no further reading follows, so that a stream need not be kept. */
  read(last: boolean): AsyncIterable<Buffer>;
  close?(): Promise<void>;
}
