import { Interleaving } from '../Renumbering.js';
import type { Postings } from '../Segment.js';
import type { PostingsWriter } from './PostingsWriter.js';

/** Passes on the occurrences of live documents, renumbered. */
export class PostingsMerger {
  private newDocs: Int32Array = new Int32Array(0);
  private readonly interleaving: Interleaving | undefined;

  constructor(
    private readonly writer: PostingsWriter,
    interleaved: boolean,
  ) {
    this.interleaving = interleaved ? new Interleaving(writer) : undefined;
  }

  add(doc: number, position: number): void {
    if (this.newDocs[doc] >= 0) (this.interleaving ?? this.writer).add(this.newDocs[doc], position);
  }

  copy(postings: Postings | undefined, newDocs: Int32Array): void {
    this.newDocs = newDocs;
    postings?.replay(this);
  }

  endList(): void {
    this.interleaving?.flush();
  }
}
