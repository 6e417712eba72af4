import { spellName } from './spelling.js';

export interface CompletableField {
  name: string;
  type: string;
}

export interface CompletionOption {
  label: string;
  /** Replaces the text between `from` and `to`. */
  insert: string;
  kind: 'field' | 'operator' | 'keyword' | 'value';
}

export function listed(kind: CompletionOption['kind'], inserts: string[]): CompletionOption[] {
  return inserts.map((insert) => ({ label: insert.replace(/ ?\(\)?$| $/, ''), insert, kind }));
}

export function named(fields: CompletableField[]): CompletionOption[] {
  return fields.map(({ name }) => ({ label: name, insert: spellName(name), kind: 'field' }));
}
