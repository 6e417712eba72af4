/** One way to reach a model. It makes single calls: batches, retries and checks are the `Embedder`'s. */
export interface Model {
  /** What an index records, so that it never holds the vectors of two models. */
  readonly name: string;
  /** Should resolve to a vector for each text. `signal` says that nobody waits any more. */
  embed(texts: string[], signal: AbortSignal): Promise<unknown>;
}

/** A failed call whose cause is known. Its message completes "The embedder failed: …", and holds no secret. */
export class ModelFault extends Error {
  constructor(
    message: string,
    /** False if the same call would fail again. */
    readonly passes: boolean,
    /** The pause that the server asked for. */
    readonly pauseMs?: number,
  ) {
    super(message);
  }
}
