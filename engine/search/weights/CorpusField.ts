import { Dictionaries } from '../../segment/dictionary/Dictionaries.js';
import type { SegmentView } from '../../segment/Segment.js';

const fieldsByViews = new WeakMap<readonly SegmentView[], Map<string, CorpusField>>();

/** One field over all the segments of a search. It follows from the snapshot, and so serves every search of that. */
export class CorpusField {
  /** Live documents with a term, and the sum of their lengths. */
  readonly documents: number = 0;
  readonly totalLength: number = 0;
  readonly dictionaries: Dictionaries;
  readonly hasDeletions: boolean;

  private constructor(views: readonly SegmentView[], name: string) {
    const fields = views.map(({ segment }) => segment.field(name));
    for (const [index, { deletions }] of views.entries()) {
      this.documents += fields[index]?.liveDocuments(deletions) ?? 0;
      this.totalLength += fields[index]?.liveLength(deletions) ?? 0;
    }
    this.dictionaries = new Dictionaries(fields.map((field) => field?.terms));
    this.hasDeletions = views.some(({ deletions }) => deletions.count > 0);
  }

  static of(views: readonly SegmentView[], name: string): CorpusField {
    let fields = fieldsByViews.get(views);
    if (fields === undefined) {
      fields = new Map();
      fieldsByViews.set(views, fields);
    }
    let field = fields.get(name);
    if (field === undefined) {
      field = new CorpusField(views, name);
      fields.set(name, field);
    }
    return field;
  }
}
