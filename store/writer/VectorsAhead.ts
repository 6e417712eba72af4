import type { SchemaField } from '../../engine/schema/FieldFactory.js';
import { type MappedDocument, mapDocument } from '../../engine/schema/mapDocument.js';
import { embedderOf } from '../embedders/fieldEmbedder.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { handled } from '../promises.js';
import { embeddingIn, storedEmbedding } from './storedEmbedding.js';

/** A larger write keeps its embedder busy by itself. */
const MOST_OPERATIONS = 256;

type Vectors = (readonly [text: string, vector: Float32Array])[];

/**
 * Embeds the whole documents of a small write while it waits for its turn. Writes are staged one after another, and a
 * hundred callers would otherwise wait for a hundred calls in a row. This only guesses: staging embeds what it lacks.
 */
export class VectorsAhead {
  private readonly started = new Map<string, Promise<Vectors>>();
  private readonly ended = new AbortController();

  constructor(snapshot: IndexSnapshot, operations: readonly unknown[]) {
    const documents = operations.length > MOST_OPERATIONS ? [] : documentsOf(snapshot, operations);
    for (const [place, field] of snapshot.mapping.embeddedFields.entries()) {
      const texts = documents.flatMap((document) => {
        const { text, vector } = embeddingIn(document, field, place);
        return text && !vector && text !== storedEmbedding(snapshot, field, document.id)?.text ? [text] : [];
      });
      if (texts.length > 0) this.started.set(keyOf(field), handled(this.embed(snapshot, field, texts)));
    }
  }

  of(field: SchemaField): Promise<Vectors> | undefined {
    return this.started.get(keyOf(field));
  }

  /** Stops what the write has had no use for. */
  end(): void {
    this.ended.abort();
  }

  private async embed({ embedders }: IndexSnapshot, field: SchemaField, texts: string[]): Promise<Vectors> {
    const vectors = await (await embedderOf(field, embedders)).documents(texts, { signal: this.ended.signal });
    return texts.map((text, i) => [text, vectors[i]]);
  }
}

/** The field may have been given another embedder by the time that the write has its turn. */
function keyOf({ name, definition }: SchemaField): string {
  return JSON.stringify([name, definition.embedder]);
}

/** None if one is bad, since the write will most likely be refused. */
function documentsOf({ mapping }: IndexSnapshot, operations: readonly unknown[]): MappedDocument[] {
  try {
    return operations.flatMap((operation) => {
      const { put, insert, document = put ?? insert, id } = Object(operation);
      return document === undefined ? [] : [mapDocument(mapping, document, undefined, { id }).document];
    });
  } catch {
    return [];
  }
}
