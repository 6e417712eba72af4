export interface Token {
  /** Never empty. */
  term: string;
  /** Counts from 0 and never falls. A dropped token leaves a gap; alternatives share a position. */
  position: number;
  /** UTF-16 offsets into the text as it was before any character filter. */
  start: number;
  end: number;
}
