import {
  BadInput,
  between,
  boolean,
  type Check,
  expected,
  id,
  satisfying,
  shape,
  shown,
  string,
  within,
} from './Input.js';
import { type Limits, overLimit } from './limits.js';

/** Asks for the documents whose vectors are nearest to one of `vector`, `text` and `id`. */
export interface Nearest {
  field: string;
  vector?: readonly number[] | Float32Array;
  /** Embedded by the field's embedder. */
  text?: string;
  /** That document's vector. The document itself is left out. */
  id?: string | number;
  /** How many match. Default 100, or `offset + limit` if that is more. */
  k?: number;
  /** Compares every vector in full. */
  exact?: boolean;
  /** Beside `q`: the vectors' share of the score, from 0 to 1. Default 0.3. */
  weight?: number;
}

/** Plain JSON. Once `text` or `id` has been looked up, `vector` stands beside it. */
export interface CompiledNearest {
  field: string;
  vector?: number[];
  text?: string;
  id?: string;
  /** Absent where the page decides. */
  k?: number;
  exact: boolean;
  weight: number;
  /** What a member is asked for: its own nearest, or the hits once those of the whole alias are known. */
  stage?: { name: 'find' } | Ranking;
}

export interface Ranking {
  name: 'rank';
  found: readonly Neighbour[];
  fusion?: Fusion;
  /** The neighbours get their scores, and the query alone decides what matches. */
  scoresOnly?: boolean;
}

/** A match of the stage `find`. */
export interface Neighbour {
  tie: (number | string)[];
  score: number;
}

/** How each side's best matches score in the whole alias. */
export interface Fusion {
  words: Scale;
  vectors: Scale;
}

export type Scale = [least: number, greatest: number];

export const MAX_DIMENSIONS = 4096;
/** The square of any vector's length then fits a 32-bit float. */
export const MAX_COMPONENT = 1e15;
export const DEFAULT_NEIGHBOURS = 100;
export const DEFAULT_WEIGHT = 0.3;

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || value instanceof Float32Array || value instanceof Float64Array;
}

export function isComponent(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= MAX_COMPONENT;
}

export const checkVector: Check = (list) => {
  if (!isList(list)) throw expected('a list of numbers', list);
  if (list.length === 0 || list.length > MAX_DIMENSIONS) {
    throw new BadInput(`has ${list.length} numbers. Give from 1 to ${MAX_DIMENSIONS}.`);
  }
  for (let i = 0; i < list.length; i++) {
    if (!isComponent(list[i])) throw within(i, expected('a number within ±1e15', list[i]));
  }
};

const checkKeys = shape({ field: string }, {
  vector: checkVector,
  text: string,
  id,
  k: satisfying('a whole number, 1 or more', (k) => Number.isSafeInteger(k) && (k as number) > 0),
  exact: boolean,
  weight: between(0, 1),
} satisfies Record<Exclude<keyof Nearest, 'field'>, Check>);

export const checkNearest: Check = (value) => {
  checkKeys(value);
  const given = (['vector', 'text', 'id'] as const).filter((key) => (value as Nearest)[key] !== undefined);
  if (given.length === 1) return;
  const has = given.length === 0 ? 'nothing to be near' : given.map(shown).join(' and ');
  throw new BadInput(`has ${has}. Give one of "vector", "text" and "id".`);
};

export function compileNearest(nearest: Nearest, limits: Limits): CompiledNearest {
  const { field, vector, text, id, k, exact = false, weight = DEFAULT_WEIGHT } = nearest;
  if (k !== undefined && k > limits.resultWindow) throw overLimit(limits, 'resultWindow', `nearest.k, ${k},`);
  if (text !== undefined && text.length > limits.queryLength) {
    throw overLimit(limits, 'queryLength', 'The length of nearest.text');
  }
  return { field, vector: vector && Array.from(vector), text, id: id?.toString(), k, exact, weight };
}
