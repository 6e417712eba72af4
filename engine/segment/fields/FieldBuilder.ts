import { CallaError } from '../../../grammar/CallaError.js';
import { shown } from '../../../grammar/Input.js';
import { VALUE_GAP } from '../../analysis/Analyzer.js';
import { type Field, MAX_COLUMN_TEXT, type Value } from '../../schema/Field.js';
import { comparePairs, type Pair } from '../../types/Descriptor.js';
import { TYPES } from '../../types/fieldTypes.js';
import { MAX_POSITIONS } from '../format.js';
import { doubleList, intList } from '../NumberList.js';
import { VectorBuilder } from '../vectors/VectorBuilder.js';
import { Inverter } from './Inverter.js';
import type { FieldContents } from './writeField.js';

/** Gathers one field's values, by rising document. */
export interface FieldBuilder<Held = Value> {
  readonly bytesUsed: number;
  add(doc: number, values: readonly Held[]): void;
  contents(): FieldContents;
}

export function fieldBuilder(field: Field): FieldBuilder {
  switch (TYPES[field.type].indexedAs) {
    case 'words':
      return new TextBuilder(field);
    case 'terms':
      return new KeywordBuilder(field);
    case 'pairs':
      return new NumericBuilder(field);
    case 'vectors':
      return new VectorBuilder(field);
  }
}

class TextBuilder implements FieldBuilder<string> {
  private readonly words = new Inverter();
  private readonly wholes = new Inverter();
  /** Pairs of document and position. */
  private readonly breaks = intList();
  private readonly overlong = intList();

  constructor(private readonly field: Field) {}

  get bytesUsed(): number {
    return this.words.bytesUsed + this.wholes.bytesUsed + this.breaks.bytesUsed;
  }

  add(doc: number, values: readonly string[]): void {
    this.words.startDocument(doc);
    if (this.field.indexed) this.addWords(doc, values);
    if (!this.field.column) return;
    this.wholes.startDocument(doc);
    let fits = true;
    for (const value of values) {
      if (value.length <= MAX_COLUMN_TEXT) this.wholes.whole(value);
      else fits = false;
    }
    if (!fits) this.overlong.push(doc);
  }

  private addWords(doc: number, values: readonly string[]): void {
    const { words, breaks } = this;
    for (const value of values) {
      if (words.nextPosition > words.positionBase) {
        words.positionBase = words.nextPosition - 1 + VALUE_GAP;
        breaks.push(doc);
        breaks.push(words.positionBase);
      }
      this.field.analyzer.feed(value, words);
    }
    if (Math.max(words.nextPosition, words.positionBase) > MAX_POSITIONS) throw tooManyPositions(this.field);
  }

  contents(): FieldContents {
    const { field, words, wholes, breaks, overlong } = this;
    const contents: FieldContents = { name: field.name, type: field.type, lengths: (sink) => words.writeLengths(sink) };
    if (field.indexed) {
      contents.terms = (dictionary, postings) => words.writeTerms(dictionary, postings);
      contents.breaks = (postings) => {
        for (let i = 0; i < breaks.length; i += 2) postings.add(breaks.items[i], breaks.items[i + 1]);
      };
    }
    if (field.column) {
      contents.values = (dictionary) => wholes.writeTerms(dictionary);
      contents.column = (sink) => wholes.writeOrdinals(sink);
    }
    if (overlong.length > 0) {
      contents.overlong = (sink) => {
        for (let i = 0; i < overlong.length; i++) sink.add(overlong.items[i], 1, 0);
      };
    }
    return contents;
  }
}

function tooManyPositions({ name }: Field): CallaError {
  const fault = `A document needs more than ${MAX_POSITIONS} positions in ${shown(name)}`;
  return new CallaError('LIMIT', `${fault}, where each value takes ${VALUE_GAP}. Split it, or join its values.`);
}

export class KeywordBuilder implements FieldBuilder<string> {
  private readonly terms = new Inverter();

  constructor(private readonly field: Pick<Field, 'name' | 'type' | 'column'>) {}

  get bytesUsed(): number {
    return this.terms.bytesUsed;
  }

  add(doc: number, values: readonly string[]): void {
    this.terms.startDocument(doc);
    for (const value of values) this.terms.whole(value);
  }

  contents(): FieldContents {
    const { terms } = this;
    const { name, type, column } = this.field;
    return {
      name,
      type,
      terms: (dictionary, postings) => terms.writeTerms(dictionary, postings),
      column: column ? (sink) => terms.writeOrdinals(sink) : undefined,
      lengths: column ? undefined : (sink) => terms.writeLengths(sink),
    };
  }
}

class NumericBuilder implements FieldBuilder<Pair> {
  /** Triples of document, major and minor. */
  private readonly values = doubleList();

  constructor(private readonly field: Field) {}

  get bytesUsed(): number {
    return this.values.bytesUsed;
  }

  add(doc: number, values: readonly Pair[]): void {
    for (const pair of values.length === 1 ? values : values.toSorted(comparePairs)) {
      this.values.push(doc);
      this.values.push(pair[0]);
      this.values.push(pair[1]);
    }
  }

  contents(): FieldContents {
    const { items, length } = this.values;
    return {
      name: this.field.name,
      type: this.field.type,
      column(sink) {
        for (let i = 0; i < length; i += 3) sink.add(items[i], items[i + 1], items[i + 2]);
      },
    };
  }
}
