import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import type { Numbered } from '../writer/buildSegments.js';
import type { WantedVectors } from '../writer/WantedVectors.js';

/** Enough to keep an embedder's batches full, and its calls side by side. */
const ROUND_DOCUMENTS = 4096;

/** Holds the documents of a slice back from their builders until they have their vectors. */
export class EmbeddingStage {
  private readonly held: Numbered[] = [];

  constructor(
    private readonly vectors: WantedVectors,
    private readonly signal: AbortSignal,
  ) {}

  get isFull(): boolean {
    return this.held.length >= ROUND_DOCUMENTS;
  }

  hold(document: MappedDocument, sequence: number): void {
    this.held.push([this.vectors.take(document), sequence]);
  }

  /** All that it holds, in order. */
  async release(onProgress: (fraction: number) => void): Promise<Numbered[]> {
    await this.vectors.embed({ signal: this.signal, onProgress });
    return this.held.splice(0);
  }
}
