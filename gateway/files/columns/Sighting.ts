/** The row being surveyed. */
export interface Place {
  file: string;
  line: number;
  /** Present for a delimited table. */
  delimiter?: string;
}

/** A value and where it stood, kept to show in a message. */
export interface Sighting extends Place {
  text: string;
}

/** The values of a column that are spelled in one way. */
export class Tally {
  count = 0;
  first: Sighting | undefined;

  add(text: string, place: Place): void {
    this.count++;
    this.first ??= { ...place, text };
  }
}
