import { type Place, type Sighting, Tally } from './Sighting.js';

/** Shares of a column's values. */
export const RARE = 0.1;
export const MINORITY = 0.5;

const MAX_FRACTIONS = 1000;
const IP_ADDRESS = /^(?:(?:1\d\d|2[0-4]\d|25[0-5]|[1-9]?\d)(?:\.(?!$)|$)){4}$/;

/** The cells of a column that pass for numbers, but may have been meant as something else. */
export class Spellings {
  /** Plain whole numbers, among which the next two stand out. */
  whole = 0;
  /** `2,3` may be a list. */
  readonly commas = new Tally();
  /** `12E3` may be a code. Programs write an exponent with a sign, or after a fraction. */
  readonly exponents = new Tally();
  /** The first of those that is not even scientific notation, which has one digit before its exponent. */
  code: Sighting | undefined;
  /** `1.10` and `1.120` may be versions. */
  readonly lastZeros = new Tally();
  /** `192.168.100.101` passes for a number with points between its thousands. */
  readonly addresses = new Tally();
  /** The first cell that equals an earlier one only as a number, as `1.10` does `1.1`, and that one. */
  twins: [Sighting, string] | undefined;
  private readonly fractions = new Map<number, string>();

  add(text: string, place: Place): void {
    if (/^-?\d+$/.test(text)) this.whole++;
    else if (/^\d+\.(?!0+$)\d{1,3}$/.test(text)) this.addFraction(text, place);
    else if (/^\d+,(\d\d?|\d{4,})$/.test(text)) this.commas.add(text, place);
    else if (IP_ADDRESS.test(text)) this.addresses.add(text, place);
    else if (/^\d+e\d+$/i.test(text)) {
      this.exponents.add(text, place);
      if (/^\d\d/.test(text)) this.code ??= { ...place, text };
    }
  }

  /** A cell with an exponent that is more likely a code, since all that have none are whole numbers. */
  likelyCode(numbers: number): Sighting | undefined {
    return this.oddOne(this.exponents, numbers, this.code ? 1 : MINORITY) && (this.code ?? this.exponents.first);
  }

  areAddresses(numbers: number): boolean {
    return numbers > 0 && this.addresses.count === numbers;
  }

  /** The first of a tally, if it is at most this share of `numbers` and all the others are plain whole numbers. */
  oddOne({ count, first }: Tally, numbers: number, share: number): Sighting | undefined {
    return count + this.whole === numbers && count <= share * numbers ? first : undefined;
  }

  private addFraction(text: string, place: Place): void {
    if (text.endsWith('0')) this.lastZeros.add(text, place);
    if (this.twins) return;
    const earlier = this.fractions.get(Number(text));
    if (earlier === undefined && this.fractions.size < MAX_FRACTIONS) this.fractions.set(Number(text), text);
    else if (earlier !== undefined && earlier !== text) this.twins = [{ ...place, text }, earlier];
  }
}
