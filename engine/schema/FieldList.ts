import type { SchemaField } from './FieldFactory.js';

/**
 * An immutable list of fields that grows in constant time. A list and the longer ones made from it share their
 * storage, and each sees only the first `size` fields of it.
 */
export class FieldList {
  private constructor(
    private readonly byName: Map<string, SchemaField>,
    readonly size: number,
  ) {}

  /** The ordinals of `fields` count from 0. */
  static of(fields: readonly SchemaField[]): FieldList {
    return new FieldList(new Map(fields.map((field) => [field.name, field])), fields.length);
  }

  get(name: string): SchemaField | undefined {
    const field = this.byName.get(name);
    return field !== undefined && field.ordinal < this.size ? field : undefined;
  }

  toArray(): SchemaField[] {
    return [...this.byName.values()].slice(0, this.size);
  }

  /** The ordinals of `added` count from `size`. */
  with(added: readonly SchemaField[]): FieldList {
    // Another list has taken the places after ours, as when a batch that added fields was refused.
    if (this.byName.size > this.size) return FieldList.of([...this.toArray(), ...added]);
    for (const field of added) this.byName.set(field.name, field);
    return new FieldList(this.byName, this.byName.size);
  }
}
