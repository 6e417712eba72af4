/** An open file that never changes. It stays readable after it is deleted or renamed over. */
export interface ReadableFile {
  /** As errors should name it. */
  readonly name: string;
  readonly size: number;
  /** The operating system's handle, if there is one: other threads may read through it until `close`. */
  readonly descriptor?: number;
  /** True once no name leads to it, if the storage can tell. */
  isUnlinked?(): boolean;
  /** Fills all of `into` from `position`, or throws a `CallaError`. */
  read(into: Uint8Array, position: number): void;
  close(): void;
}

/** Takes the bytes of a file in order. They are only lent: a sink that keeps them must copy. */
export interface ByteSink {
  write(bytes: Uint8Array): void;
}
