import type { FieldValues } from '../../engine/schema/Field.js';
import type { SchemaField } from '../../engine/schema/FieldFactory.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { MappedDocument } from '../../engine/schema/mapDocument.js';
import type { EmbedOptions } from '../embedders/Embedder.js';
import { checkFit, embedderOf } from '../embedders/fieldEmbedder.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { type Embedding, embeddingIn, storedEmbedding } from './storedEmbedding.js';
import type { VectorsAhead } from './VectorsAhead.js';

/** The values of a document that waits for the vector of `text`. */
type Want = { text: string; values: FieldValues[] };

interface Completion {
  signal?: AbortSignal;
  ahead?: VectorsAhead;
  onProgress?(fraction: number): void;
}

/** Gives documents the vectors of their `from` fields: the one they had if the text is the same, or else a new one. */
export class WantedVectors {
  /** By the place of the field among `embeddedFields`. */
  private readonly wants: Want[][];

  /** `before` has the documents that are being replaced, unless each is given to `take`. */
  constructor(
    private readonly mapping: Mapping,
    private readonly before: IndexSnapshot | Pick<IndexSnapshot, 'embedders'>,
  ) {
    this.wants = mapping.embeddedFields.map(() => []);
  }

  /**
   * The document to write, which is whole once `embed` has resolved. `staged` is the one that it replaces, if that is
   * newer than the snapshot. A vector that it brings is kept, unless that is the old one beside a new text, as after an
   * update.
   */
  take(document: MappedDocument, staged?: MappedDocument | null): MappedDocument {
    let values = [...document.fields];
    const wanted: [place: number, text: string][] = [];
    for (const [place, field] of this.mapping.embeddedFields.entries()) {
      if (field.definition.from === undefined) continue;
      const { text = '', vector: brought } = embeddingIn(document, field, place);
      const old = staged ? embeddingIn(staged, field, place) : this.stored(field, document.id);
      if (brought !== undefined && !areEqual(brought, old?.vector)) continue;
      values = values.filter((other) => other.field.name !== field.name);
      const stays = old?.text === text && (text !== '' || brought !== undefined);
      if (stays && old.vector !== undefined) values.push({ field, values: [old.vector] });
      else if (text !== '') wanted.push([place, text]);
    }
    for (const [place, text] of wanted) this.wants[place].push({ text, values });
    return { ...document, fields: values };
  }

  /** Completes the documents taken so far. */
  async embed({ signal, ahead, onProgress }: Completion = {}): Promise<void> {
    const total = this.wants.reduce((sum, { length }) => sum + length, 0);
    let done = 0;
    const onBatch = (texts: number): void => {
      done += texts;
      onProgress?.(done / total);
    };
    for (const [place, field] of this.mapping.embeddedFields.entries()) {
      const wants = this.wants[place].splice(0);
      if (wants.length === 0) continue;
      const vectors = await this.vectorsOf(field, wants, { signal, onBatch }, ahead);
      for (const { text, values } of wants) {
        values.push({ field, values: [checkFit(field, vectors.get(text) as Float32Array)] });
      }
    }
  }

  private stored(field: SchemaField, id: string): Embedding | undefined {
    return 'shards' in this.before ? storedEmbedding(this.before, field, id) : undefined;
  }

  private async vectorsOf(
    field: SchemaField,
    wants: readonly Want[],
    options: EmbedOptions,
    ahead: VectorsAhead | undefined,
  ): Promise<Map<string, Float32Array>> {
    const embedder = await embedderOf(field, this.before.embedders);
    const vectors = new Map(await ahead?.of(field));
    const texts = wants.map(({ text }) => text).filter((text) => !vectors.has(text));
    for (const [i, vector] of (await embedder.documents(texts, options)).entries()) vectors.set(texts[i], vector);
    return vectors;
  }
}

function areEqual(a: Float32Array, b: Float32Array | undefined): boolean {
  return a.length === b?.length && a.every((component, i) => component === b[i]);
}
