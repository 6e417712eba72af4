/** What scoring knows of the live documents, by field. Statistics of disjoint sets of documents add up. */
export type Statistics = Map<string, FieldStatistics>;

export interface FieldStatistics {
  /** Documents with a term in the field. */
  documents: number;
  totalLength: number;
  /** Document frequencies of the query's terms, and of the variants of its fuzzy ones. */
  terms: Map<string, number>;
}

export function sumStatistics(parts: readonly Statistics[]): Statistics {
  if (parts.length === 1) return parts[0];
  const sum: Statistics = new Map();
  for (const part of parts) {
    for (const [name, { documents, totalLength, terms }] of part) {
      const field = statisticsOf(sum, name);
      field.documents += documents;
      field.totalLength += totalLength;
      for (const [term, count] of terms) field.terms.set(term, (field.terms.get(term) ?? 0) + count);
    }
  }
  return sum;
}

/** The entry for a field, which is added if it is missing. */
export function statisticsOf(statistics: Statistics, name: string): FieldStatistics {
  let field = statistics.get(name);
  if (field === undefined) {
    field = { documents: 0, totalLength: 0, terms: new Map() };
    statistics.set(name, field);
  }
  return field;
}
