import type { Schema } from '../../engine/schema/Schema.js';

/** Lays one schema over another: where both speak of a setting, a field or an analyzer, the upper one wins. */
export function overlay(lower: Schema, upper: Schema | undefined): Schema {
  const schema = { ...lower, ...upper };
  if (lower.fields) schema.fields = { ...lower.fields, ...upper?.fields };
  if (lower.analyzers) schema.analyzers = { ...lower.analyzers, ...upper?.analyzers };
  return schema;
}
