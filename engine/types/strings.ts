import { only, type TermType } from './Descriptor.js';

export const KEYWORD: TermType = {
  indexedAs: 'terms',
  family: 'string',
  uses: ['spelling', 'order'],
  read(value) {
    if (typeof value === 'string') return value.toWellFormed();
    return typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)
      ? String(value)
      : undefined;
  },
  misfit: () => 'is not text. Correct the value.',
  span: (literal) => only(String(literal).toWellFormed()),
  expected: 'text',
  show: (value) => value,
};

export const TEXT: TermType = { ...KEYWORD, indexedAs: 'words' };
