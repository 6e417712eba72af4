import type { LoadProgress } from '../../store/load/LoadOptions.js';
import type { ReadProgress } from './FileSet.js';

export interface FilesProgress {
  step: 'survey' | 'building' | 'merging';
  /** Of this step. Unknown for a stream. */
  fraction: number | undefined;
  /** Of the input, read so far in this step. */
  bytes: number;
  documents: number;
}

/** Reading runs far ahead of building, so a load's progress is the share that is read times the share of that built. */
export class LoadGauge {
  private read: ReadProgress = { step: 'survey', bytes: 0, totalBytes: undefined };
  private built: LoadProgress = { phase: 'building', documents: 0, bytes: 0 };
  private fedBytes = 0;
  fedDocuments = 0;

  constructor(private readonly listener: ((progress: FilesProgress) => void) | undefined) {}

  readonly onRead = (progress: ReadProgress): void => {
    this.read = progress;
    this.report();
  };

  readonly onBuilt = (progress: LoadProgress): void => {
    this.built = progress;
    this.report();
  };

  async *feeding(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.fedBytes += chunk.length;
      yield chunk;
    }
  }

  private report(): void {
    const { step, bytes, totalBytes } = this.read;
    const { phase, documents } = this.built;
    const share = this.fedBytes > 0 ? this.built.bytes / this.fedBytes : documents / (this.fedDocuments || 1);
    const fraction = totalBytes ? (bytes / totalBytes) * (step === 'survey' ? 1 : Math.min(1, share)) : undefined;
    this.listener?.({ step: step === 'survey' ? step : phase, fraction, bytes, documents });
  }
}
