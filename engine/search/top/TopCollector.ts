import type { DocId } from '../../segment/Segment.js';

/** Keeps the best matches of a search that is led by score. It enters each segment, and is then offered its matches. */
export interface TopCollector {
  /** Matches yet to come in this segment are of no use if their score, before it is rounded, is less. */
  readonly floor: number;
  /** If it is set, any so many matches fill the page. */
  readonly filledBy?: number;
  /** `score` is rounded to 32 bits. */
  offer(doc: DocId, score: number): void;
}

/** A floor that lets through every sum which rounds to `score` or more. */
export const floorAt = (score: number): number => score * (1 - 2 ** -23);

/** A floor that stops `score` itself, but no sum which rounds to more. */
export const floorAbove = (score: number): number => score * (1 + 2 ** -26) + Number.MIN_VALUE;
