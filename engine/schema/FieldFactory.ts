import { BadInput, shown } from '../../grammar/Input.js';
import { Analyzers } from '../analysis/Analyzers.js';
import { DEFAULT_LANGUAGE } from '../analysis/filters/stem.js';
import { type Language, languageOf } from '../language/Language.js';
import { type Plugins, unknownPart } from '../plugins/Plugins.js';
import type { Pair } from '../types/Descriptor.js';
import { withoutDay } from '../types/days.js';
import { isAnalysed, isVector, serves, TYPES } from '../types/fieldTypes.js';
import { spaceOf } from '../types/vector.js';
import { Composites } from './Composites.js';
import { atPath, checkBm25 } from './checkSchema.js';
import type { Field, Similarity, Value } from './Field.js';
import type { FieldDefinition, Schema, SimilarityDefinition } from './Schema.js';

/** A field with what it takes to read documents into it. */
export interface SchemaField extends Field {
  /** Its place among the fields of its mapping. */
  readonly ordinal: number;
  readonly definition: FieldDefinition;
  /** One value as the field holds it, or undefined if it does not fit. */
  readonly read: (value: unknown) => Value | undefined;
  /** The composite fields that take its values too, by name. */
  readonly composites: readonly string[];
}

const BM25 = { k1: 1.2, b: 0.75 };

/** Makes the fields of one schema, declared or dynamic: fills in defaults, and resolves names. */
export class FieldFactory {
  readonly analyzers: Analyzers;
  readonly composites: Composites;
  readonly language: Language;
  private readonly similarity: Similarity;

  constructor(
    private readonly schema: Schema,
    private readonly plugins: Plugins,
    private readonly analysisVersion: number,
  ) {
    this.analyzers = new Analyzers(schema.analyzers ?? {}, plugins, analysisVersion, schema.synonyms);
    for (const name of Object.keys(schema.analyzers ?? {})) {
      atPath(`schema.analyzers.${name}`, () => this.analyzers.get(name));
    }
    const { stems } = atPath('schema.analyzer', () => this.analyzers.get(this.analyzerName({})));
    this.language = languageOf(schema.language ?? stems?.name ?? DEFAULT_LANGUAGE);
    this.composites = new Composites(new Map(Object.entries(schema.fields ?? {})));
    this.similarity = atPath('schema.similarity', () => this.similarityOf(schema.similarity, BM25));
  }

  analyzerName(definition: Partial<FieldDefinition>): string {
    return definition.analyzer ?? this.schema.analyzer ?? 'standard';
  }

  make(name: string, definition: FieldDefinition, ordinal: number): SchemaField {
    const space = isVector(definition) ? spaceOf(definition) : undefined;
    const {
      type,
      stored = true,
      indexed = true,
      column = !isAnalysed(definition) && !space,
      constant = [],
    } = definition;
    const similarity = space ? undefined : definition.similarity;
    const path = `schema.fields.${name}`;
    const own = atPath(`${path}.format`, () => TYPES[type].readerFor?.(definition)) ?? TYPES[type].read;
    const days = serves(definition, 'time') && this.analysisVersion > 1;
    const read = serves(definition, 'time') && !days ? asInstants(own) : own;
    atPath(`${path}.constant`, () => {
      const bad = [constant].flat().find((value) => value === '' || read(value) === undefined);
      if (bad !== undefined) throw new BadInput(`is ${shown(bad)}. Give a value of the field's type, ${type}.`);
    });
    return {
      name,
      type,
      stored,
      indexed,
      column,
      days,
      analyzer: atPath(`${path}.analyzer`, () => this.analyzers.get(this.analyzerName(definition))),
      similarity: atPath(`${path}.similarity`, () => this.similarityOf(similarity, this.similarity)),
      space,
      ordinal,
      definition,
      read,
      composites: definition.from ? [] : this.composites.fedBy(name, type),
    };
  }

  private similarityOf(definition: SimilarityDefinition | undefined, inherited: Similarity): Similarity {
    if (definition === undefined) return inherited;
    const { similarities } = this.plugins;
    const base = typeof inherited === 'function' ? BM25 : inherited;
    if (typeof definition !== 'string') return { ...base, ...definition };
    const named = similarities.get(definition) ?? (definition.toLowerCase() === 'bm25' ? BM25 : undefined);
    if (named === undefined) throw unknownPart('similarity', definition, ['bm25', ...similarities.keys()]);
    if (typeof named === 'function') return named;
    checkBm25(named);
    return { ...BM25, ...named };
  }
}

function asInstants(read: SchemaField['read']): SchemaField['read'] {
  return (value) => {
    const date = read(value) as Pair | undefined;
    return date && withoutDay(date);
  };
}
