import type { MappedDocument } from '../../engine/schema/mapDocument.js';

/** Writes that are not yet in segments, reduced to the last word on each id. */
export class Changes {
  /** In the order of their last writing. */
  readonly written = new Map<string, MappedDocument>();
  /** Ids whose documents in the segments must go. */
  readonly doomed = new Set<string>();

  get isEmpty(): boolean {
    return this.written.size === 0 && this.doomed.size === 0;
  }

  insert(document: MappedDocument): void {
    this.written.delete(document.id);
    this.written.set(document.id, document);
  }

  put(document: MappedDocument): void {
    this.doomed.add(document.id);
    this.insert(document);
  }

  delete(id: string): void {
    this.doomed.add(id);
    this.written.delete(id);
  }

  /** The document that these changes leave under `id`: null if they delete it, undefined if they do not touch it. */
  outcome(id: string): MappedDocument | null | undefined {
    return this.written.get(id) ?? (this.doomed.has(id) ? null : undefined);
  }

  /** These changes and then `later`. It may use up either. */
  followedBy(later: Changes): Changes {
    if (this.isEmpty) return later;
    for (const id of later.doomed) this.delete(id);
    for (const document of later.written.values()) this.insert(document);
    return this;
  }
}
