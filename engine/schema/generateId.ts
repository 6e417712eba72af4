const DIGITS = 36;
const COUNTER_DIGITS = 4;

let prefix = '';
let counter = DIGITS ** COUNTER_DIGITS;

/**
 * A new id of 23 letters and digits: a time, 50 random bits, and a counter. The ids of one thread rise and share
 * their first 19 characters, so a segment's dictionary holds them in a few bytes each.
 */
export function generateId(): string {
  if (counter === DIGITS ** COUNTER_DIGITS) {
    const random = crypto.getRandomValues(new BigUint64Array(1))[0] >> 14n;
    prefix = Date.now().toString(DIGITS).padStart(9, '0') + random.toString(DIGITS).padStart(10, '0');
    counter = 0;
  }
  return prefix + (counter++).toString(DIGITS).padStart(COUNTER_DIGITS, '0');
}
