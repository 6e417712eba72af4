import { type Place, type Sighting, Tally } from './Sighting.js';

const MAX_TENTHS = 1000;

/** The cells of a column that pass for numbers, but may have been meant as something else. */
export class Spellings {
  /** Plain whole numbers, among which the next two stand out. */
  whole = 0;
  /** `2,3` may be a list. */
  readonly commas = new Tally();
  /** `12E3` may be a code. Programs write an exponent with a sign, or after a fraction. */
  readonly exponents = new Tally();
  /** `1.10` may be a version. */
  readonly hundredths = new Tally();
  /** The first cell that equals an earlier one only as a number, as `1.10` does `1.1`, and that one. */
  twins: [Sighting, string] | undefined;
  private readonly tenths = new Map<number, string>();

  add(text: string, place: Place): void {
    if (/^-?\d+$/.test(text)) this.whole++;
    else if (/^\d+\.[1-9]0?$/.test(text)) this.addTenth(text, place);
    else if (/^\d+,(\d\d?|\d{4,})$/.test(text)) this.commas.add(text, place);
    else if (/^\d+e\d+$/i.test(text)) this.exponents.add(text, place);
  }

  /** The first of a tally, if it is at most this share of `numbers` and all the others are plain whole numbers. */
  oddOne({ count, first }: Tally, numbers: number, share: number): Sighting | undefined {
    return count + this.whole === numbers && count <= share * numbers ? first : undefined;
  }

  private addTenth(text: string, place: Place): void {
    if (text.endsWith('0')) this.hundredths.add(text, place);
    if (this.twins) return;
    const earlier = this.tenths.get(Number(text));
    if (earlier === undefined && this.tenths.size < MAX_TENTHS) this.tenths.set(Number(text), text);
    else if (earlier !== undefined && earlier !== text) this.twins = [{ ...place, text }, earlier];
  }
}
